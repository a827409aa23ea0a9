package worker

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"time"

	"github.com/keybeat/keybeat/internal/cluster/daemon"
	"github.com/keybeat/keybeat/internal/cluster/store"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const (
	// checkTimeout bounds one check of a part.
	checkTimeout = 10 * time.Second
	// A check writes as much as the write that failed, within these bounds. A disk
	// that is full may still take a few bytes.
	minProbeBytes, maxProbeBytes = 4 << 10, 8 << 20
	// narrowFaultLasts bounds the wait for a job or for files, which may have gone since.
	narrowFaultLasts = 5 * time.Minute
)

// ErrWrongStore says that the store lacks the cluster's mark.
var ErrWrongStore = errors.New("--store is not the coordinator's store: it lacks the mark that the coordinator has just left; give both the same folder or bucket")

// A fault is a part of the worker's surroundings that has failed.
type fault struct {
	part string
	*pb.Fault
	// check returns nil once the part works.
	check func(context.Context) error
	// lasts, if set, is when to try tasks again whatever check says.
	lasts time.Duration
	// fatal, if check returns it, ends the worker.
	fatal error
}

// storeFault is for a failure after so many bytes were written.
func (s *session) storeFault(err error, written int64) *fault {
	f := &fault{part: "store", Fault: &pb.Fault{Cause: "it cannot use the store: " + cause(store.Brief(err))}}
	f.check = func(ctx context.Context) error { return s.checkStore(ctx, "", written) }
	if s.LocalStore {
		f.fatal = ErrWrongStore
	}
	return f
}

// folderFault is for a job's folder, which another user may have made.
func (s *session) folderFault(t *pb.Task, err error) *fault {
	return &fault{
		part: t.Folder, lasts: narrowFaultLasts,
		Fault: &pb.Fault{Job: t.Attempt.Job, Cause: fmt.Sprintf("it cannot write to the store's folder of job %s: %s", t.Attempt.Job, cause(store.Brief(err)))},
		check: func(ctx context.Context) error { return s.checkStore(ctx, t.Folder, 0) },
	}
}

// faultBehind returns the fault that explains a failed attempt, or nil. A failure is
// the worker's only if a check fails too, or one record could keep it from all others.
func (s *session) faultBehind(ctx context.Context, a *attempt, err error) *fault {
	if inScratch := (scratchError{}); errors.As(err, &inScratch) {
		if f := s.scratchFault(inScratch); f.check(ctx) != nil {
			return f
		}
	} else if down := s.checkStore(ctx, "", a.written); down != nil {
		return s.storeFault(down, a.written)
	} else if a.writeErr != nil {
		if f := s.folderFault(a.task, a.writeErr); f.check(ctx) != nil {
			return f
		}
	}
	return nil
}

// checkStore returns nil if the store is the cluster's, and takes so many bytes: in a job's folder, unless that is "".
func (s *session) checkStore(ctx context.Context, folder string, bytes int64) error {
	s.probing.Lock() // all its probes have one key
	defer s.probing.Unlock()
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	marked, err := s.Store.Marked(ctx, s.Cluster)
	if err == nil && !marked {
		return ErrWrongStore
	} else if err != nil || s.LocalStore {
		return err
	}
	return s.Store.Probe(ctx, folder, s.Cluster+s.Name, min(max(bytes, minProbeBytes), maxProbeBytes))
}

func (s *session) scratchFault(err scratchError) *fault {
	return &fault{
		part: "scratch", Fault: &pb.Fault{Cause: "it cannot write to its --scratch: " + cause(store.Brief(err))},
		check: func(context.Context) error {
			return checkScratch(s.Scratch, min(max(err.written, minProbeBytes), maxProbeBytes))
		},
	}
}

func archiveFault(input *pb.Input, err error) *fault {
	why := "they differ there, or the connection fails" // the error may name a patient's file
	for _, known := range []error{fs.ErrNotExist, fs.ErrPermission} {
		if errors.Is(err, known) {
			why = known.Error()
		}
	}
	root, _, _ := strings.Cut(input.Location.Root, "?")
	return &fault{
		part: input.Location.Root, lasts: narrowFaultLasts,
		Fault: &pb.Fault{Root: input.Location.Root, Cause: fmt.Sprintf("it cannot read the files that the coordinator listed below %s (%s); check its mount or its rights", root, why)},
		check: func(ctx context.Context) error {
			ctx, cancel := context.WithTimeout(ctx, checkTimeout)
			defer cancel()
			folder, err := store.OpenLocation(ctx, input.Location)
			if err != nil {
				return err
			}
			defer folder.Close()
			if _, err = checkFiles(folder, input.Files); err != nil && readsOthers(ctx, input.Location, err) {
				return nil
			}
			return err
		},
	}
}

// readsOthers reports whether what keeps the worker from a file spares others of its kind.
func readsOthers(ctx context.Context, l *pb.Location, err error) bool {
	var unseen unseenError
	if !errors.As(err, &unseen) || unseen.file == "" {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	in := func(folder, file string) bool {
		opened, err := store.OpenLocation(ctx, &pb.Location{Root: l.Root, Folder: folder})
		if err != nil {
			return false
		}
		defer opened.Close()
		return opened.ReadsOthers(file)
	}
	// A folder that seems empty may be a mount of its own, whatever lies beside it.
	return in(l.Folder, unseen.file) || !errors.Is(err, fs.ErrNotExist) && in(".", path.Join(l.Folder, unseen.file))
}

// setAside keeps the worker from tasks until the part works again.
func (s *session) setAside(ctx context.Context, f *fault) {
	if !s.health.set(f.part, f.Fault) {
		return
	}
	s.Log.Warn("set aside", "cause", f.Cause)
	s.duties.Go(func() error {
		if err := s.awaitRepair(ctx, f); err != nil {
			return err
		}
		s.health.set(f.part, nil)
		s.Log.Info("no longer set aside", "was", f.Cause)
		return nil
	})
}

func (s *session) awaitRepair(ctx context.Context, f *fault) error {
	began, err := time.Now(), f.check(ctx)
	for wait := 100 * time.Millisecond; err != nil && (f.lasts == 0 || time.Since(began) < f.lasts); wait = min(2*wait, 5*time.Second) {
		if errors.Is(err, f.fatal) {
			return err
		}
		if !daemon.Pause(ctx, wait) {
			return ctx.Err()
		}
		err = f.check(ctx)
	}
	return nil
}
