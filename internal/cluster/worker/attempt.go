package worker

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"strings"
	"time"

	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// maxCauseBytes is more than the coordinator keeps.
const maxCauseBytes = 4096

// stages lists the stages in order, as pb.Stage numbers them from 1.
var stages = []task.Stage{task.Prepare, task.Sweep, task.Masters, task.Finish}

// An attempt is one try at a task, and what came of it.
type attempt struct {
	*objects
	report *pb.Report
	// fault is what made it fail, if that is no fault of the task. If the input
	// was unseen, it counts only once the coordinator agrees.
	fault *fault
}

// attempt runs a task, whatever becomes of it.
func (s *session) attempt(ctx context.Context, t *pb.Task) *attempt {
	held, release := s.hold(ctx, t.Attempt.Token)
	defer release()
	held, cancel := context.WithTimeout(held, t.Timeout.AsDuration())
	defer cancel()
	held, share := s.memory.newGrant(held)

	started := time.Now()
	a := &attempt{objects: &objects{store: s.Store, task: t, meters: &s.meters}, report: &pb.Report{Attempt: t.Attempt}}
	plan, err := s.execute(held, a, share)
	a.report.MemoryBytes = share.release()
	if r := a.report; err == nil {
		r.Outcome, r.Files, r.Plan = pb.Outcome_OUTCOME_DONE, a.results, &pb.Plan{Sweep: uint32(plan.Sweep), Masters: uint32(plan.Masters)}
	} else {
		stopped := context.Cause(held)
		a.discard(ctx) // first, so that a check finds the room that it took
		if r.Outcome, err = s.diagnose(ctx, a, err, stopped); err != nil {
			r.Cause = cause(err.Error())
		}
	}

	// The cause stays out of the log: it names files, and their names may be patients'.
	stage, outcome, took := t.Attempt.Stage.Word(), a.report.Outcome.Word(), time.Since(started)
	s.seconds.WithLabelValues(stage, outcome).Observe(took.Seconds())
	log := s.Log.Debug
	if a.report.Cause != "" {
		log = s.Log.Warn
	}
	log("attempt ended", "job", t.Attempt.Job, "record", t.Attempt.Record, "stage", stage, "shard", t.Attempt.Shard, "outcome", outcome, "took", took)
	return a
}

// diagnose tells whose fault a failed attempt is, and the cause to report. stopped is why its context ended, if it has.
func (s *session) diagnose(ctx context.Context, a *attempt, err, stopped error) (pb.Outcome, error) {
	t := a.task
	switch {
	case errors.Is(stopped, context.DeadlineExceeded):
		return pb.Outcome_OUTCOME_FAILED, fmt.Errorf("not finished within %v on worker %s; see the coordinator's --task-timeout", t.Timeout.AsDuration(), s.Name)
	case stopped != nil || errors.Is(err, errMemory):
		return pb.Outcome_OUTCOME_RETURNED, nil //nolint:nilerr // with no cause, the task need not wait
	case errors.As(err, new(unseenError)):
		if a.report.ReadsOthers = readsOthers(ctx, t.Input.Location, err); !a.report.ReadsOthers {
			a.fault = archiveFault(t.Input, err)
		}
		return pb.Outcome_OUTCOME_INPUT_UNSEEN, fmt.Errorf("worker %s cannot read what the coordinator can: %w", s.Name, err)
	case task.IsBadInput(err):
		return pb.Outcome_OUTCOME_BAD_INPUT, err
	}
	switch a.fault = s.faultBehind(ctx, a, err); {
	case a.fault != nil:
		return pb.Outcome_OUTCOME_RETURNED, fmt.Errorf("worker %s was set aside, as %s", s.Name, a.fault.Cause)
	case store.IsFull(a.writeErr) && !s.LocalStore:
		return pb.Outcome_OUTCOME_RETURNED, fmt.Errorf("the store has no room for a record, as worker %s found: %s", s.Name, store.Brief(a.writeErr))
	case store.IsMissing(err) && a.writeErr == nil && t.Attempt.Stage != pb.Stage_STAGE_PREPARE:
		return pb.Outcome_OUTCOME_OBJECT_LOST, fmt.Errorf("on worker %s: %w", s.Name, err)
	}
	return pb.Outcome_OUTCOME_FAILED, fmt.Errorf("on worker %s: %w", s.Name, err)
}

func cause(text string) string {
	return strings.ToValidUTF8(text[:min(len(text), maxCauseBytes)], "?")
}

func (s *session) execute(ctx context.Context, a *attempt, share *grant) (_ task.Plan, failure error) {
	t := a.task
	// A task that has waited so long goes back, before its deadline would count against it.
	waiting, cancel := context.WithTimeout(ctx, t.Timeout.AsDuration()/2)
	defer cancel()
	first := max(t.MemoryBytes, taskBytes)
	if t.Alone { // with all the memory, it has no company
		first = math.MaxInt64
	}
	if err := share.grow(waiting, first); err != nil {
		return task.Plan{}, err
	}
	s.busy.Inc()
	defer s.busy.Dec()
	defer func() {
		if bug := recover(); bug != nil {
			s.Log.Error("a task panicked", "stack", string(debug.Stack()))
			failure = fmt.Errorf("a bug in Keybeat; please report it: %v", bug)
		}
	}()

	job := task.Task{
		Stage: stages[t.Attempt.Stage-pb.Stage_STAGE_PREPARE], Shard: int(t.Attempt.Shard), Record: t.Input.Name, Path: t.Input.Path, Pieces: t.Input.Pieces,
		Sizing: task.Sizing{Frames: int(t.Sizing.GetFrames()), Cores: int(t.Sizing.GetCores())},
		Plan:   task.Plan{Sweep: int(t.Plan.GetSweep()), Masters: int(t.Plan.GetMasters())},
	}
	if err := json.Unmarshal([]byte(t.OptionsJson), &job.Options); err != nil {
		return task.Plan{}, task.BadInput(err)
	}
	if job.Stage == task.Prepare {
		if job.Model, failure = s.fetchModel(ctx, t); failure != nil {
			return task.Plan{}, failure
		}
		in, err := s.openInput(ctx, t)
		if err != nil {
			return task.Plan{}, err
		}
		job.Input, job.Reserve = in.FS, func(bytes int64) error { return share.need(waiting, bytes) }
		defer func() {
			var unseen error
			a.report.InputDiffers, unseen = in.finish()
			failure = cmp.Or(unseen, failure)
		}()
	}
	return s.Execute(ctx, job, a.objects)
}
