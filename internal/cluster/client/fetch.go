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

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/internal/reading/summary"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const damagedStore = "so the store is damaged: run the record again, on a cluster with 'keybeat submit --fresh'"

var errDigest = errors.New("it does not match its digest, " + damagedStore)

// A fetch brings down what the output folder lacks of one record's result.
type fetch struct {
	*Collector
	job    *pb.Job
	record *pb.Record
	// dir is the record's folder, and digest is that of its result.json.
	dir, digest string

	// fetched says that something came down, and outdated that dir was left with another result.
	fetched, outdated bool
}

func (c *Collector) newFetch(job *pb.Job, r *pb.Record) *fetch {
	f := &fetch{Collector: c, job: job, record: r, dir: summary.Folder(c.Out.Dir, r.Name)}
	for _, manifest := range filesNamed(r, stored.ManifestFile) {
		f.digest = hex.EncodeToString(manifest.Sha256)
	}
	return f
}

func filesNamed(r *pb.Record, names ...string) (files []*pb.ResultFile) {
	for _, file := range r.Files {
		if slices.Contains(names, file.Name) {
			files = append(files, file)
		}
	}
	return files
}

// row returns the record's outcome without making or replacing its folder. A
// folder with labels gives the row, whatever result it holds.
func (f *fetch) row(ctx context.Context) (summary.Outcome, error) {
	inFolder := summary.Outcome{Record: f.record.Name, Status: summary.Done}
	f.outdated = !result.Stamped(f.dir, f.digest) && result.Missing(f.dir, []string{stored.ManifestFile}) == nil
	if labellog.Exists(f.dir) {
		if _, err := artifact.ReadMeta(f.dir); err != nil {
			return inFolder, fmt.Errorf("%s has labels but no result that can be read: collect it without --summary-only", f.dir)
		}
		return inFolder, result.CatchUp(f.dir)
	}
	if result.TablesInstalled(f.dir, f.digest) {
		return inFolder, nil
	}
	manifest := filesNamed(f.record, stored.ManifestFile)
	if len(manifest) == 0 {
		return inFolder, fmt.Errorf("its result has no %s, %s", stored.ManifestFile, damagedStore)
	}
	var data bytes.Buffer
	err := f.download(ctx, &data, manifest[0])
	if digest := sha256.Sum256(data.Bytes()); err == nil && !bytes.Equal(digest[:], manifest[0].Sha256) {
		err = errDigest
	}
	if err != nil {
		return inFolder, fmt.Errorf("collecting %s: %w", stored.ManifestFile, err)
	}
	meta, err := artifact.DecodeMeta(stored.ManifestFile, data.Bytes())
	f.fetched = true
	return summary.WithoutFolder(f.record.Name, meta), err
}

// folder brings the record's folder up to date.
func (f *fetch) folder(ctx context.Context) error {
	// Labels are applied to a result by way of its signal.
	withSignal := f.Extent == Whole || labellog.Exists(f.dir)
	if missing := result.Missing(f.dir, stored.SignalFiles()); withSignal && missing != nil && result.Stamped(f.dir, f.digest) {
		err := f.staged(ctx, filesNamed(f.record, missing...), func(staging string) error {
			return result.AddSignal(staging, f.dir, f.digest, missing)
		})
		if err != nil {
			return err
		}
	}
	if result.TablesInstalled(f.dir, f.digest) {
		return nil
	}
	if !withSignal {
		tables := slices.DeleteFunc(slices.Clone(f.record.Files), func(file *pb.ResultFile) bool { return slices.Contains(stored.SignalFiles(), file.Name) })
		err := f.staged(ctx, tables, func(staging string) error { return result.InstallTables(staging, f.dir) })
		if !errors.Is(err, result.ErrLabelled) { // or else a reader gave the first label meanwhile
			return err
		}
	}
	return f.staged(ctx, f.record.Files, func(staging string) error { return result.Install(staging, f.dir) })
}

// staged fetches files into a folder that lasts until install returns.
func (f *fetch) staged(ctx context.Context, files []*pb.ResultFile, install func(staging string) error) error {
	staging, err := f.Out.stage()
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(staging) }() // the next OpenOutput removes what stays
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(2) // one is checked while the next arrives
	for _, file := range files {
		group.Go(func() error { return f.stage(ctx, file, staging) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	f.fetched = true
	return install(staging)
}

func (f *fetch) stage(ctx context.Context, file *pb.ResultFile, staging string) (err error) {
	if !fs.ValidPath(file.Name) || !filepath.IsLocal(file.Name) || filepath.Base(file.Name) != file.Name {
		return fmt.Errorf("%q cannot be the name of a file on this system", file.Name)
	}
	dst := filepath.Join(staging, file.Name)
	quick := f.Shortcut != nil && f.Shortcut(f.job, f.record, file, dst)
	if !quick {
		var w *os.File
		if w, err = os.Create(dst); err == nil {
			err = errors.Join(f.download(ctx, w, file), w.Close())
		}
	}
	if err == nil && (!quick || !f.TrustShortcut) {
		err = verify(dst, file)
	}
	if err == nil {
		err = makeDurable(dst)
	}
	if err != nil {
		return fmt.Errorf("collecting %s: %w", file.Name, err)
	}
	return nil
}

// download resumes where a failover cut it off.
func (f *fetch) download(ctx context.Context, dst io.Writer, file *pb.ResultFile) error {
	request := &pb.DownloadRequest{Job: f.job.Id, Record: f.record.Index, Name: file.Name}
	err := f.Conn.retry(ctx, func(conn grpc.ClientConnInterface, progressed func()) error {
		return receive(ctx, conn, pb.JobsClient.Download, request, func(chunk *pb.DownloadResponse) error {
			progressed()
			n, err := dst.Write(chunk.Data)
			request.Offset += int64(n)
			return err
		})
	})
	if status.Code(err) == codes.DataLoss {
		return fmt.Errorf("%w, %s", err, damagedStore)
	}
	return err
}

func verify(file string, want *pb.ResultFile) error {
	f, err := os.Open(file)
	if err != nil {
		return err
	}
	defer f.Close()
	digest := sha256.New()
	if _, err := io.Copy(digest, f); err != nil {
		return err
	}
	if !bytes.Equal(digest.Sum(nil), want.Sha256) {
		return errDigest
	}
	return nil
}

func makeDurable(file string) error {
	f, err := os.OpenFile(file, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
