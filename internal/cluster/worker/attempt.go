package worker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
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
	// storeDown says that it failed because the store is out of reach.
	storeDown bool
}

// attempt runs a task, whatever becomes of it.
func (s *session) attempt(ctx context.Context, t *pb.Task) *attempt {
	held, release := s.hold(ctx, t.Attempt.Token)
	defer release()
	held, cancel := context.WithTimeout(held, t.Timeout.AsDuration())
	defer cancel()

	started := time.Now()
	a := &attempt{objects: &objects{store: s.Store, task: t}, report: &pb.Report{Attempt: t.Attempt}}
	plan, err := s.execute(held, t, a.objects)
	switch r := a.report; {
	case err == nil:
		r.Outcome, r.Files, r.Plan = pb.Outcome_OUTCOME_DONE, a.results, &pb.Plan{Sweep: uint32(plan.Sweep), Masters: uint32(plan.Masters)}
	case errors.Is(held.Err(), context.DeadlineExceeded):
		r.Outcome, r.Cause = pb.Outcome_OUTCOME_FAILED, fmt.Sprintf("not finished within %v on worker %s; see the coordinator's --task-timeout", t.Timeout.AsDuration(), s.Name)
	case held.Err() != nil:
		r.Outcome = pb.Outcome_OUTCOME_RETURNED
	case task.IsBadInput(err):
		r.Outcome, r.Cause = pb.Outcome_OUTCOME_BAD_INPUT, cause(err)
	case s.checkStore(ctx) != nil:
		r.Outcome, a.storeDown = pb.Outcome_OUTCOME_RETURNED, true
	case store.IsMissing(err) && t.Attempt.Stage != pb.Stage_STAGE_PREPARE:
		r.Outcome, r.Cause = pb.Outcome_OUTCOME_OBJECT_LOST, cause(err)
	default:
		r.Outcome, r.Cause = pb.Outcome_OUTCOME_FAILED, cause(err)
	}
	if err != nil && !a.storeDown {
		a.discard(ctx)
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

func cause(err error) string {
	text := err.Error()
	return strings.ToValidUTF8(text[:min(len(text), maxCauseBytes)], "?")
}

func (s *session) execute(ctx context.Context, t *pb.Task, objects task.Objects) (_ task.Plan, err error) {
	if t.Alone {
		s.company.Lock()
		defer s.company.Unlock()
	} else {
		s.company.RLock()
		defer s.company.RUnlock()
	}
	s.busy.Inc()
	defer s.busy.Dec()
	defer func() {
		if bug := recover(); bug != nil {
			s.Log.Error("a task panicked", "stack", string(debug.Stack()))
			err = fmt.Errorf("a bug in Keybeat; please report it: %v", bug)
		}
	}()

	job := task.Task{
		Stage: stages[t.Attempt.Stage-pb.Stage_STAGE_PREPARE], Shard: int(t.Attempt.Shard), Record: t.Input.Name, Path: t.Input.Path,
		Sizing: task.Sizing{Frames: int(t.Sizing.GetFrames()), Cores: int(t.Sizing.GetCores())},
		Plan:   task.Plan{Sweep: int(t.Plan.GetSweep()), Masters: int(t.Plan.GetMasters())},
	}
	if err := json.Unmarshal([]byte(t.OptionsJson), &job.Options); err != nil {
		return task.Plan{}, task.BadInput(err)
	}
	if job.Stage == task.Prepare {
		if job.Model, err = s.fetchModel(ctx, t); err != nil {
			return task.Plan{}, err
		}
		var release func()
		if job.Input, release, err = s.openInput(ctx, t); err != nil {
			return task.Plan{}, err
		}
		defer release()
	}
	return s.Execute(ctx, job, objects)
}
