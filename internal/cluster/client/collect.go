package client

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/internal/reading/summary"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A Collector installs a job's results in an output folder. It fetches only
// what the folder lacks, checks every file against its digest, and keeps the
// labels that are there.
type Collector struct {
	Conn *Conn
	Out  *Output
	// Progress, if set, is where to draw a bar.
	Progress io.Writer
	// Shortcut, if set, may make the file dst in a quicker way than by
	// downloading it, and reports whether it did.
	Shortcut func(job *pb.Job, record *pb.Record, f *pb.ResultFile, dst string) bool
	// Installed, if set, is called for each record whose result is in place,
	// one call at a time, with the digest that result.Installed takes.
	Installed func(job *pb.Job, record *pb.Record, digest string) error

	mu sync.Mutex
	// rows holds what became of the records that were taken in hand.
	rows map[uint32]summary.Outcome
	// Fetched counts the records that were not in the folder already.
	Fetched int
}

// Collect installs the records that are done, and with wait, each of the others
// as soon as it is. It returns a row a record, for summary.csv; after an error,
// only those that it knows of.
func (c *Collector) Collect(ctx context.Context, id string, wait bool) ([]summary.Outcome, error) {
	c.rows = map[uint32]summary.Outcome{}
	bar := NewBar(c.Progress)
	defer bar.Clear()

	installs, installCtx := errgroup.WithContext(ctx)
	installs.SetLimit(transfers)
	begun := map[uint32]bool{}
	take := func(job *pb.Job, r *pb.Record) {
		if r.State == pb.State_STATE_DONE && !begun[r.Index] {
			begun[r.Index] = true
			installs.Go(func() error { return c.install(installCtx, job, r) })
		} else if r.State != pb.State_STATE_DONE {
			c.note(r, rowStatus(r.State), r.Cause)
		}
	}

	var err error
	if wait {
		err = c.Conn.Watch(installCtx, id, func(job *pb.Job, ended []*pb.Record) error {
			bar.Show(job.Progress, Brief(job))
			for _, r := range ended {
				take(job, r)
			}
			return nil
		})
	}
	if err == nil {
		var job *pb.Job
		var records []*pb.Record
		job, records, err = c.Conn.Status(installCtx, id)
		for i, r := range records {
			if !wait {
				bar.Show(float64(i)/float64(len(records)), "collecting")
			}
			take(job, r)
		}
	}
	if first := installs.Wait(); first != nil {
		err = first
	}
	rows := make([]summary.Outcome, 0, len(c.rows))
	for _, row := range c.rows {
		rows = append(rows, row)
	}
	slices.SortFunc(rows, func(a, b summary.Outcome) int { return strings.Compare(a.Record, b.Record) })
	return rows, err
}

func rowStatus(state pb.State) string {
	switch state {
	case pb.State_STATE_FAILED:
		return summary.Failed
	case pb.State_STATE_CANCELLED:
		return summary.Cancelled
	}
	return summary.Pending
}

func (c *Collector) note(r *pb.Record, status, cause string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.rows[r.Index] = summary.Outcome{Record: r.Name, Status: status, Cause: cause}
}

// install puts one record in place. What is wrong with that record alone goes
// into its row; an error ends the collection.
func (c *Collector) install(ctx context.Context, job *pb.Job, r *pb.Record) error {
	var digest string
	for _, f := range r.Files {
		if f.Name == stored.ManifestFile {
			digest = hex.EncodeToString(f.Sha256)
		}
	}
	dir := filepath.Join(c.Out.Dir, filepath.FromSlash(r.Name))
	if !pb.ValidRecordName(r.Name) || !filepath.IsLocal(filepath.FromSlash(r.Name)) {
		c.note(r, summary.Failed, "that cannot be the name of a folder on this system")
		return nil
	}
	fetch := !result.Installed(dir, digest)
	if fetch {
		err := c.fetchRecord(ctx, job, r, dir)
		if code := status.Code(err); ctx.Err() != nil && err != nil || code != codes.OK && code != codes.Unknown && code != codes.DataLoss {
			return err
		} else if err != nil {
			c.note(r, summary.Failed, err.Error())
			return nil
		}
	}
	c.note(r, summary.Done, "")

	c.mu.Lock()
	defer c.mu.Unlock()
	if fetch {
		c.Fetched++
	}
	if c.Installed == nil {
		return nil
	}
	return c.Installed(job, r, digest)
}

func (c *Collector) fetchRecord(ctx context.Context, job *pb.Job, r *pb.Record, dir string) error {
	staging, err := c.Out.stage()
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(staging) }() // the next OpenOutput removes what stays
	files, ctx := errgroup.WithContext(ctx)
	files.SetLimit(2) // one is checked while the next arrives
	for _, f := range r.Files {
		files.Go(func() error { return c.fetchFile(ctx, job, r, f, staging) })
	}
	if err := files.Wait(); err != nil {
		return err
	}
	return result.Install(staging, dir)
}

func (c *Collector) fetchFile(ctx context.Context, job *pb.Job, r *pb.Record, f *pb.ResultFile, staging string) (err error) {
	if !fs.ValidPath(f.Name) || !filepath.IsLocal(f.Name) || filepath.Base(f.Name) != f.Name {
		return fmt.Errorf("%q cannot be the name of a file on this system", f.Name)
	}
	dst := filepath.Join(staging, f.Name)
	if c.Shortcut == nil || !c.Shortcut(job, r, f, dst) {
		err = c.download(ctx, &pb.DownloadRequest{Job: job.Id, Record: r.Index, Name: f.Name}, dst)
	}
	if err == nil {
		err = verify(dst, f)
	}
	if err != nil {
		return fmt.Errorf("collecting %s: %w", f.Name, err)
	}
	return nil
}

// download resumes where a failover cut it off.
func (c *Collector) download(ctx context.Context, request *pb.DownloadRequest, dst string) error {
	f, err := os.Create(dst)
	if err != nil {
		return err
	}
	err = c.Conn.retry(ctx, func(conn grpc.ClientConnInterface, progressed func()) error {
		return receive(ctx, conn, pb.JobsClient.Download, request, func(chunk *pb.DownloadResponse) error {
			progressed()
			n, err := f.Write(chunk.Data)
			request.Offset += int64(n)
			return err
		})
	})
	return errors.Join(err, f.Close())
}

// verify checks a file and makes it durable.
func verify(file string, want *pb.ResultFile) error {
	f, err := os.OpenFile(file, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer f.Close()
	digest := sha256.New()
	if _, err := io.Copy(digest, f); err != nil {
		return err
	}
	if !bytes.Equal(digest.Sum(nil), want.Sha256) {
		return errors.New("it does not match its digest, so the store is damaged: run the record again, on a cluster with a new --request-id")
	}
	return f.Sync()
}
