// Package task is the seam between the method and the cluster. It cuts the
// pipeline into tasks that read and write objects; it knows nothing of who
// runs them, and the cluster knows nothing of what they compute.
package task

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"slices"
	"syscall"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
)

// Protocol rises whenever a task's outputs change in value, or so that another
// release would misread them. Only programs with the same number may work on one record.
const Protocol = 5

// A Stage is one step of a record. A stage starts when every shard of the one
// before it is done; a stage with no shards is passed over.
type Stage string

// The stages, in order.
const (
	Prepare Stage = "prepare" // one shard: signal to beats and features
	Sweep   Stage = "sweep"   // pass 1: a run of frames a shard
	Masters Stage = "masters" // pass 2: a share of the restarts a shard
	Finish  Stage = "finish"  // one shard: propagation and artifacts
)

// ResultPrefix starts the names of the objects, from any stage, that are the
// files of the record's result folder. All other objects are scratch, and may
// go when the record is done.
const ResultPrefix = "result/"

// A Plan is the number of shards in the stages between Prepare and Finish.
type Plan struct{ Sweep, Masters int }

// Sizing says how finely to shard. It changes no result, and its zero value
// suits a cluster.
type Sizing struct {
	// Frames is the number of frames in a shard of pass 1.
	Frames int
	// Cores, if set, is the number of workers that may have nothing but this
	// record to do, so that even a short record is cut to occupy them all.
	Cores int
}

// A Task is one shard of one stage of one record.
type Task struct {
	Stage Stage
	Shard int
	// Record is the name of the result folder: a slash-separated path.
	Record  string
	Options pipeline.Options
	Sizing  Sizing
	// Plan is what Prepare returned, for the later stages.
	Plan Plan

	// Prepare alone uses the rest. Input holds the record's files, at least
	// those of its archive.Entry, on local disk: they are read several times,
	// and a failure to read them counts as bad input unless the disk is at fault. Path and Pieces are the entry's.
	Input  fs.FS
	Path   string
	Pieces []string
	// Model is the content of the file given with --model, or nil.
	Model []byte
	// Reserve, if set, is told how much memory the record takes, as soon as its beats
	// are counted. Finish takes no more. It may block, and its error ends the task.
	Reserve func(bytes int64) error
}

// Objects is one attempt's view of the store. It must be safe for concurrent use.
type Objects interface {
	// Open reads length bytes (-1: all) from offset of an object that a shard
	// of an earlier stage of this record committed.
	Open(ctx context.Context, stage Stage, shard int, name string, offset, length int64) (io.ReadCloser, error)
	// Create starts an object of this attempt. It exists once Close returns
	// nil; to abandon it, cancel ctx and close.
	Create(ctx context.Context, name string) (io.WriteCloser, error)
}

// An Executor runs a task, on one core but for the stages of a single shard, and
// returns soon after ctx is cancelled. Only Prepare returns a plan. Execute is
// the real one.
type Executor func(ctx context.Context, t Task, objects Objects) (Plan, error)

// BadInput marks err as one that another attempt would meet again.
func BadInput(err error) error { return badInput{err} }

// IsBadInput reports whether retrying is pointless.
func IsBadInput(err error) bool { return errors.As(err, new(badInput)) }

type badInput struct{ error }

func (b badInput) Unwrap() error { return b.error }

// ofTheDisk reports whether reading failed for the machine or its disk, and not for the file.
func ofTheDisk(err error) bool {
	var code syscall.Errno
	return errors.As(err, &code) && slices.Contains([]syscall.Errno{syscall.EIO, syscall.ESTALE, syscall.ENOTCONN, syscall.ETIMEDOUT, syscall.EMFILE, syscall.ENFILE, syscall.ENOMEM}, code)
}
