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
	j := q.jobs[a.GetJob()]
	if j == nil || j.Deleting || int(a.Record) >= len(j.records) {
		return false
	}
	r := j.records[a.Record]
	if r.Done {
		return slices.ContainsFunc(r.Files, func(f *pb.ResultFile) bool { return f.Token == a.Token })
	}
	if a.Stage < 0 || int(a.Stage) >= len(r.stages) || int(a.Shard) >= len(r.stages[a.Stage]) {
		return false
	}
	s := r.stages[a.Stage][a.Shard]
	if s.Token != a.Token {
		return false
	}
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

// endAttempt frees a running shard's slot and decides what becomes of the shard.
func (q *Queue) endAttempt(s *shard, report *pb.Report) {
	w, r := q.sessions[s.Session], s.record
	delete(w.claims, s.Slot)
	s.State, s.Session, s.Slot, s.Due = pending, 0, 0, nil
	switch report.Outcome {
	case pb.Outcome_OUTCOME_DONE:
		w.done++
		s.State, s.Plan, s.Files = done, report.Plan, report.Files
		for _, f := range s.Files {
			f.Token = s.Token
		}
	case pb.Outcome_OUTCOME_RETURNED, pb.Outcome_OUTCOME_OBJECT_LOST:
	default:
		s.failedOn = append(s.failedOn, w.id)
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

// charge counts a failure, and either ends the shard or makes it wait.
func (q *Queue) charge(s *shard, report *pb.Report) {
	s.Failures++
	s.Cause = strings.ToValidUTF8(report.Cause[:min(len(report.Cause), maxCauseBytes)], "")
	switch {
	case report.Outcome == pb.Outcome_OUTCOME_BAD_INPUT:
		s.State = failed
	case int(s.Failures) >= q.Attempts:
		s.State, s.Cause = failed, fmt.Sprintf("%s gave up after attempt %d: %s", s.stage.Word(), s.Failures, s.Cause)
	default:
		s.Due = timestamppb.New(time.Now().Add(min(q.Backoff<<min(s.Failures-1, 16), max(maxBackoff, q.Backoff))))
	}
}

// restart forgets a record's shards. The failure goes to the first of them, so
// that a store that keeps losing objects ends the record in time.
func (q *Queue) restart(r *record, report *pb.Report) {
	q.Log.Warn("an object is missing from the store; its record starts again", "job", r.job.Id, "record", r.index)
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
	q.charge(first, report)
	q.deleteAll(r.shardKeys())
	q.put(first.key(), first.StoredShard)
	q.advance(r)
}

// finish replaces a record's shards by what must be remembered of them.
func (q *Queue) finish(r *record) {
	for _, s := range r.allShards() {
		r.Files = append(r.Files, s.Files...)
		r.Shards++
		r.Attempts += s.Attempts
	}
	r.Done, r.Input = true, &pb.Input{Name: r.Input.Name}
	clear(r.stages[:])
	q.put(r.key(), r.StoredRecord)
	q.addChore(Chore{job: r.job, record: r})
}
