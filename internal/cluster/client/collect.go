package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/summary"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// An Extent is how much of each result to collect.
type Extent int

const (
	// Whole is every file.
	Whole Extent = iota
	// NoSignal leaves out stored.SignalFiles, unless the record's folder has labels.
	NoSignal
	// SummaryOnly is the record's row of summary.csv, and no folder.
	SummaryOnly
)

// rowTransfers is how many rows come down at once. Each is a few kilobytes, so
// its time is that of one request to the store.
const rowTransfers = 64

// A Collector installs a job's results in an output folder. It fetches only
// what the folder lacks, checks every file against its digest, and keeps the
// labels that are there.
type Collector struct {
	Conn *Conn
	Out  *Output
	// Only, if set, limits the collection to these records.
	Only   Choice
	Extent Extent
	// Progress, if set, is where to draw a bar.
	Progress io.Writer
	// Shortcut, if set, may make the file dst in a quicker way than by
	// downloading it, and reports whether it did.
	Shortcut func(job *pb.Job, record *pb.Record, f *pb.ResultFile, dst string) bool
	// TrustShortcut says that this very process wrote those files and took their
	// digests as it did, so that they need not be read again.
	TrustShortcut bool
	// Installed, if set, is called for each record whose result is in place,
	// one call at a time, with the digest that result.Installed takes. It is
	// called only if Extent is Whole.
	Installed func(job *pb.Job, record *pb.Record, digest string) error

	mu sync.Mutex
	// rows holds what became of the records that were taken in hand.
	rows map[uint32]summary.Outcome
	// Fetched counts the records of which anything was fetched.
	Fetched int
	// Outdated names, in order, the records whose folders SummaryOnly left with
	// another result than the job's.
	Outdated []string
}

// Collect installs the records that are done, and with wait, each of the others
// as soon as it is. It returns a row per record, for summary.csv; after an error,
// only those that it knows of.
func (c *Collector) Collect(ctx context.Context, id string, wait bool) ([]summary.Outcome, error) {
	c.rows, c.Outdated = map[uint32]summary.Outcome{}, nil
	bar := NewBar(c.Progress)
	defer bar.Clear()

	installs, installCtx := errgroup.WithContext(ctx)
	if c.Extent == SummaryOnly {
		installs.SetLimit(rowTransfers)
	} else {
		installs.SetLimit(transfers)
	}
	begun := map[uint32]bool{}
	take := func(job *pb.Job, r *pb.Record) {
		if r.State == pb.State_STATE_DONE && !begun[r.Index] && installCtx.Err() == nil {
			begun[r.Index] = true
			installs.Go(func() error { return c.collectRecord(installCtx, job, r) })
		} else if r.State != pb.State_STATE_DONE {
			c.note(r, summary.Outcome{Record: r.Name, Status: rowStatus(r.State), Cause: r.Cause})
		}
	}

	var err error
	if wait {
		err = c.watch(installCtx, id, bar, take)
	}
	if err == nil {
		var job *pb.Job
		var records []*pb.Record
		job, records, err = c.remaining(installCtx, id, begun)
		for i, r := range records {
			if !wait {
				bar.Show(float64(i)/float64(len(records)), "collecting")
			}
			take(job, r)
			records[i] = nil // its row takes its place in memory
		}
	}
	if first := installs.Wait(); first != nil {
		err = first
	} else if err == nil {
		err = ctx.Err() // records may have been passed over
	}
	slices.Sort(c.Outdated)
	return slices.SortedFunc(maps.Values(c.rows), func(a, b summary.Outcome) int { return strings.Compare(a.Record, b.Record) }), err
}

// watch takes each chosen record as it ends, until they all have or the job has.
func (c *Collector) watch(ctx context.Context, id string, bar *Bar, take func(*pb.Job, *pb.Record)) error {
	ended, allEnded := Choice{}, errors.New("the chosen records have ended")
	err := c.Conn.Watch(ctx, id, func(job *pb.Job, records []*pb.Record) error {
		for _, r := range records {
			if c.Only.has(r) {
				ended[r.Index] = true
				take(job, r)
			}
		}
		switch {
		case c.Only == nil:
			bar.Show(job.Progress, Brief(job))
		case len(ended) == len(c.Only):
			return allEnded
		default:
			bar.Show(float64(len(ended))/float64(len(c.Only)), fmt.Sprintf("%d of %d chosen records ended", len(ended), len(c.Only)))
		}
		return nil
	})
	if errors.Is(err, allEnded) {
		return nil
	}
	return err
}

// remaining lists the chosen records that are not begun, with only the files that may be needed.
func (c *Collector) remaining(ctx context.Context, id string, begun map[uint32]bool) (job *pb.Job, records []*pb.Record, err error) {
	job, err = c.Conn.eachRecord(ctx, id, func(r *pb.Record) {
		if !c.Only.has(r) || begun[r.Index] {
			return
		}
		if c.Extent == SummaryOnly {
			r = &pb.Record{Index: r.Index, Name: r.Name, State: r.State, Cause: r.Cause, Files: filesNamed(r, stored.ManifestFile)}
		}
		records = append(records, r)
	})
	return job, records, err
}

// eachRecord is Status for a caller that keeps little of a large job. It visits
// each record once, also through a failover.
func (c *Conn) eachRecord(ctx context.Context, id string, visit func(*pb.Record)) (job *pb.Job, err error) {
	var next uint32
	err = c.Call(ctx, 5*callTimeout, func(ctx context.Context, conn grpc.ClientConnInterface) error {
		return receive(ctx, conn, pb.JobsClient.ListRecords, &pb.ListRecordsRequest{Job: id}, func(page *pb.ListRecordsResponse) error {
			job = page.Job
			for _, r := range page.Records {
				if r.Index >= next {
					next = r.Index + 1
					visit(r)
				}
			}
			return nil
		})
	})
	return job, err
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

func (c *Collector) note(r *pb.Record, row summary.Outcome) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.rows[r.Index] = row
}

// collectRecord takes one record that is done. What is wrong with that record
// alone goes into its row; an error ends the collection.
func (c *Collector) collectRecord(ctx context.Context, job *pb.Job, r *pb.Record) (err error) {
	f := c.newFetch(job, r)
	row := summary.Outcome{Record: r.Name, Status: summary.Done}
	switch {
	case !pb.ValidRecordName(r.Name) || !filepath.IsLocal(filepath.FromSlash(r.Name)):
		err = errors.New("that cannot be the name of a folder on this system")
	case c.Extent == SummaryOnly:
		row, err = f.row(ctx)
	default:
		err = f.folder(ctx)
	}
	if code := status.Code(err); ctx.Err() != nil && err != nil || code != codes.OK && code != codes.Unknown && code != codes.DataLoss {
		return err
	} else if err != nil {
		c.note(r, summary.Outcome{Record: r.Name, Status: summary.Failed, Cause: err.Error()})
		return nil
	}
	c.note(r, row)

	c.mu.Lock()
	defer c.mu.Unlock()
	if f.fetched {
		c.Fetched++
	}
	if f.outdated {
		c.Outdated = append(c.Outdated, r.Name)
	}
	if c.Installed == nil || c.Extent != Whole {
		return nil
	}
	return c.Installed(job, r, f.digest)
}
