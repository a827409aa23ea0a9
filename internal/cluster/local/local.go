// Package local runs a job on this machine: the cluster's coordinator and
// worker in one process, with an embedded etcd and a folder as the store. They
// talk through memory, so nothing is open to the network.
package local

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/etcd"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/reading/summary"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// Config describes a run.
type Config struct {
	// Records are read where they lie.
	Records []archive.Local
	// Out is the folder of the results.
	Out     string
	Options pipeline.Options
	// Model is the content of the file given with --model, or nil.
	Model []byte
	// Workers is how many tasks run at once; 0 is one a core.
	Workers int
	// Progress, if set, gets a bar if it is a terminal, a line when earlier work is reused, and warnings.
	Progress io.Writer
	// Execute runs a task; nil is task.Execute.
	Execute task.Executor
}

// Run fills Out with a folder a record and summary.csv, and returns a row a
// record, in the order of Records. A record that fails says so in its row, and
// is no error.
//
// Records that an earlier run finished from the same files and options are left
// as they are. If that run was cut short, the rest go on from their last task.
func Run(ctx context.Context, c Config) (rows []summary.Outcome, err error) {
	c.Workers = cmp.Or(c.Workers, runtime.GOMAXPROCS(0))
	out, err := client.OpenOutput(c.Out)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	p, err := newPlan(c, out)
	if err != nil {
		return nil, err
	}
	if c.Progress != nil && p.resumed {
		fmt.Fprintf(c.Progress, "resuming an earlier run, which finished %d of %d records\n", len(p.finished), len(c.Records))
	} else if c.Progress != nil && len(p.finished) > 0 {
		fmt.Fprintf(c.Progress, "%d of %d records are up to date\n", len(p.finished), len(c.Records))
	}

	ended := map[string]summary.Outcome{}
	if len(p.unfinished) > 0 {
		warnOfAddressSpace(c.Progress)
		var collected []summary.Outcome
		if collected, err = runJob(ctx, c, p, out); errors.Is(err, errDamaged) && p.resumed {
			if err = p.begin(); err == nil {
				collected, err = runJob(ctx, c, p, out)
			}
		}
		for _, row := range collected {
			ended[row.Record] = row
		}
	}
	if err == nil {
		err = p.discardWork()
	}
	for _, record := range c.Records {
		row := summary.Outcome{Record: record.Name, Status: summary.Pending}
		if p.finished[record.Name] {
			row.Status = summary.Done
		}
		rows = append(rows, cmp.Or(ended[record.Name], row))
	}
	return rows, errors.Join(err, summary.Update(c.Out, rows))
}

// warnOfAddressSpace comes before the work, as Go ends a process whose heap
// meets the limit, with a message that does not name it.
func warnOfAddressSpace(w io.Writer) {
	if limit, limited := etcd.AddressSpaceLimit(); w != nil && limited && limit < etcd.AmpleAddressSpace {
		fmt.Fprintf(w, "warning: 'ulimit -v' is only %d KiB: if the run ends with \"out of memory\", raise it or give fewer --workers\n", limit>>10)
	}
}

func runJob(ctx context.Context, c Config, p *plan, out *client.Output) ([]summary.Outcome, error) {
	dirs := map[string]string{}
	submission := client.Submission{Options: c.Options, Model: c.Model, Sizing: &pb.Sizing{Cores: uint32(c.Workers)}}
	for _, record := range p.job {
		dirs[record.Name] = record.Dir
		submission.Inputs = append(submission.Inputs, &pb.Input{Name: record.Name, Path: record.Path, Pieces: record.Pieces})
	}

	var rows []summary.Outcome
	inPlace := func(record string) fs.FS { return os.DirFS(dirs[record]) }
	err := withCluster(ctx, c, p, inPlace, func(ctx context.Context, conn *client.Conn, objects *store.Store) error {
		submitted, err := conn.Submit(ctx, submission)
		// What made a record fail may have been mended since. But one that has
		// failed by killing the process would only do so again.
		if err == nil && submitted.Existed && !p.killed {
			_, err = conn.Retry(ctx, submitted.Job.Id)
		}
		if err != nil {
			return err
		}
		collector := client.Collector{
			Conn: conn, Out: out, Progress: c.Progress,
			Shortcut: func(job *pb.Job, r *pb.Record, f *pb.ResultFile, dst string) bool {
				return os.Link(objects.Path(store.ResultKey(job.Folder, r.Index, f)), dst) == nil
			},
			TrustShortcut: !p.resumed, // a loss of power may have damaged what an earlier run stored
			Installed: func(job *pb.Job, r *pb.Record, digest string) error {
				if err := p.noteFinished(r.Name, digest); err != nil {
					return err
				}
				// Where links do not work, the results would take twice their room.
				return objects.Delete(context.WithoutCancel(ctx), resultKeys(job, r)...)
			},
		}
		rows, err = collector.Collect(ctx, submitted.Job.Id, true)
		return err
	})
	return rows, err
}

func resultKeys(job *pb.Job, r *pb.Record) []string {
	var keys []string
	for _, f := range r.Files {
		keys = append(keys, store.ResultKey(job.Folder, r.Index, f))
	}
	return keys
}
