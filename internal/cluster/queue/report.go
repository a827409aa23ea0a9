package queue

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// Bounds on what a report may add to the state.
const (
	maxCauseBytes  = 1000
	maxStageShards = 100_000
	maxReportBytes = 16 << 10
	maxBackoff     = time.Minute
)

var returned = &pb.Report{Outcome: pb.Outcome_OUTCOME_RETURNED}

func failure(cause string) *pb.Report {
	return &pb.Report{Outcome: pb.Outcome_OUTCOME_FAILED, Cause: cause}
}

// report ends an attempt if it still holds its shard. It returns whether the
// attempt's objects are in use, as they are when a commit is repeated.
func (q *Queue) report(report *pb.Report) (keep bool) {
	a := report.GetAttempt()
	if j := q.jobs[a.GetJob()]; j != nil {
		delete(j.stopping, a.Token)
		q.cleanWhenStopped(j)
	}
	s := q.shardOf(a)
	if s == nil {
		return q.results.holds(a)
	}
	r := s.record
	if s.State == running {
		if report.Outcome == pb.Outcome_OUTCOME_DONE && (max(report.Plan.GetSweep(), report.Plan.GetMasters()) > maxStageShards || proto.Size(report) > maxReportBytes) {
			report = &pb.Report{Outcome: pb.Outcome_OUTCOME_BAD_INPUT, Cause: fmt.Sprintf("the record is too large: a stage may have %d shards; raise --shard-frames or --frame", maxStageShards)}
		}
		q.endAttempt(s, report)
		if report.Outcome == pb.Outcome_OUTCOME_OBJECT_LOST && r.state != failed {
			q.restart(r, report)
		}
	}
	return s.State == done
}

// shardOf returns the shard whose present or committed attempt this is, or nil.
func (q *Queue) shardOf(a *pb.Attempt) *shard {
	j := q.jobs[a.GetJob()]
	if j == nil || j.Deleting || int(a.Record) >= len(j.records) {
		return nil
	}
	r := j.records[a.Record]
	if r.stages == nil || a.Stage < 0 || int(a.Stage) >= len(r.stages) || int(a.Shard) >= len(r.stages[a.Stage]) || r.stages[a.Stage][a.Shard].Token != a.Token {
		return nil
	}
	return r.stages[a.Stage][a.Shard]
}

// InputOf returns the input of a running attempt at prepare, or nil.
func (q *Queue) InputOf(a *pb.Attempt) (input *pb.Input) {
	q.withPrepare(a, func(r *record) { input = r.input.unpack() })
	return input
}

// SetInput replaces that input by a later listing of its files. The attempt's report must follow.
func (q *Queue) SetInput(a *pb.Attempt, input *pb.Input) {
	q.withPrepare(a, func(r *record) { q.setInput(r, input) })
}

func (q *Queue) withPrepare(a *pb.Attempt, use func(*record)) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if s := q.shardOf(a); s != nil && s.State == running && s.stage == pb.Stage_STAGE_PREPARE {
		use(s.record)
	}
}

// endAttempt frees a running shard's slot and decides what becomes of the shard.
func (q *Queue) endAttempt(s *shard, report *pb.Report) {
	w, r := q.sessions[s.Session], s.record
	delete(w.claims, s.Slot)
	s.State, s.Session, s.Slot, s.Due = pending, 0, 0, nil
	s.MemoryBytes = max(s.MemoryBytes, report.MemoryBytes)
	switch report.Outcome {
	case pb.Outcome_OUTCOME_DONE:
		w.done++
		r.job.waitCause = ""
		s.State, s.Plan, s.Files = done, report.Plan, report.Files
		for _, f := range s.Files {
			f.Token = s.Token
		}
		if w.Version != r.job.Version || report.InputDiffers {
			q.neverReuse(r)
		}
	case pb.Outcome_OUTCOME_OBJECT_LOST:
	case pb.Outcome_OUTCOME_RETURNED, pb.Outcome_OUTCOME_INPUT_UNSEEN:
		if report.Cause != "" { // it may wait for ever, so it must not keep a worker busy
			s.waits++
			s.noteFailure(w)
			s.Cause, s.Due = shortened(report.Cause), q.afterBackoff(s.waits)
			r.job.waitCause = s.Cause
		}
	default:
		s.noteFailure(w)
		q.charge(s, report)
		q.Log.Warn("attempt failed", "job", r.job.Id, "record", r.index, "stage", s.stage.Word(), "shard", s.index,
			"worker", w.Name, "outcome", report.Outcome.Word(), "final", s.State == failed)
	}
	q.Ended(s.stage, report.Outcome)

	if s.State == done && s.stage == pb.Stage_STAGE_FINISH {
		q.finish(r)
	} else {
		q.put(s.key(), s.StoredShard)
	}
	q.advance(r)
}

func (s *shard) noteFailure(w *session) {
	if i, found := slices.BinarySearch(s.failedOn, w.id); !found {
		s.failedOn = slices.Insert(s.failedOn, i, w.id)
	}
}

func shortened(cause string) string {
	return strings.ToValidUTF8(cause[:min(len(cause), maxCauseBytes)], "")
}

func (q *Queue) afterBackoff(failures uint32) *timestamppb.Timestamp {
	return timestamppb.New(time.Now().Add(min(q.Backoff<<min(failures-1, 16), max(maxBackoff, q.Backoff))))
}

// charge counts a failure, and either ends the shard or makes it wait.
func (q *Queue) charge(s *shard, report *pb.Report) {
	s.Failures++
	s.Cause = shortened(report.Cause)
	switch {
	case report.Outcome == pb.Outcome_OUTCOME_BAD_INPUT:
		s.State = failed
	case int(s.Failures) >= q.Attempts:
		s.State, s.Cause = failed, fmt.Sprintf("%s gave up after attempt %d: %s", s.stage.Word(), s.Failures, s.Cause)
	default:
		s.Due = q.afterBackoff(s.Failures)
	}
}

// restart forgets a record's shards. The failure goes to the first of them, so
// that a store that keeps losing objects ends the record in time.
func (q *Queue) restart(r *record, report *pb.Report) {
	q.Log.Warn("an object is missing from the store; its record starts again", "job", r.job.Id, "record", r.index)
	first := q.forgetShards(r)
	q.charge(first, report)
	q.put(first.key(), first.StoredShard)
	q.advance(r)
}

// forgetShards returns the first, which is pending and yet to be stored.
func (q *Queue) forgetShards(r *record) *shard {
	for _, s := range r.allShards() {
		if s.State == running {
			q.endAttempt(s, returned)
		}
	}
	for _, s := range r.allShards() {
		r.job.ready.set(s, false)
	}
	clear(r.stages[pb.Stage_STAGE_SWEEP:])
	first := r.prepare()
	first.State, first.Plan, first.Files = pending, nil, nil
	q.deleteAll(r.shardKeys())
	return first
}

// finish replaces a record's shards by what must be remembered of them.
func (q *Queue) finish(r *record) {
	var files []*pb.ResultFile
	for _, s := range r.allShards() {
		files = append(files, s.Files...)
		r.doneShards++
		r.doneAttempts += s.Attempts
	}
	q.results.hold(r, q.results.at(r.place(), files))
	q.putRecord(r)
	q.addChore(Chore{job: r.job, record: r})
}
