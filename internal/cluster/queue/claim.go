package queue

import (
	"container/list"
	"context"
	"math/rand/v2"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// longPoll is how long a claim waits for work before the worker must ask again.
const longPoll = 20 * time.Second

// A waiter is a slot that asked for work when there was none.
type waiter struct {
	session *session
	slot    uint32
	served  chan struct{}
}

// Claim takes a slot's report, if there is one, and gives it a task, if there
// is one. Both share a transaction. Without a report it waits for a task.
func (q *Queue) Claim(ctx context.Context, request *pb.ClaimRequest) (*pb.ClaimResponse, error) {
	response := &pb.ClaimResponse{}
	if q.full {
		return response, errFull
	}
	var wait *waiter
	var inLine *list.Element
	try := func() error {
		w := q.sessions[request.Session]
		if response.Expired = w == nil; w == nil {
			return nil
		}
		if q.noteHealth(w, request.Health); request.ReportOnly {
			return nil
		}
		if request.Slot >= w.Slots {
			return status.Errorf(codes.InvalidArgument, "slot %d of a worker that has %d", request.Slot, w.Slots)
		}
		if q.assign(w, request.Slot) {
			response.Task = q.describe(w.claims[request.Slot])
		} else if request.Report == nil && wait == nil {
			wait = &waiter{w, request.Slot, make(chan struct{})}
			inLine = q.waiting.PushBack(wait)
		}
		return nil
	}
	err := q.do(ctx, func() error {
		if request.Report != nil && !q.report(request.Report) {
			// Objects will be deleted on this answer, so a deposed leader must not give it.
			response.Discard = true
			q.fence()
		}
		return try()
	})
	if wait == nil {
		return response, err
	}

	if err == nil {
		poll, cancel := context.WithTimeout(ctx, longPoll)
		defer cancel()
		_ = q.await(poll, wait.served) // whatever ended the wait, do finds it out
	}
	return response, q.do(ctx, func() error {
		q.waiting.Remove(inLine)
		if err := ctx.Err(); err != nil { // nobody is left to take a task
			return status.FromContextError(err).Err()
		}
		return try()
	})
}

// dispatch gives ready shards to the slots that have waited longest.
func (q *Queue) dispatch() {
	for e := q.waiting.Front(); e != nil && len(q.runnable) > 0; {
		wait, next := e.Value.(*waiter), e.Next()
		if q.sessions[wait.session.id] == nil || q.assign(wait.session, wait.slot) {
			q.waiting.Remove(e)
			close(wait.served)
		}
		e = next
	}
}

// assign claims a shard for a slot that has none, and reports whether it now has one.
func (q *Queue) assign(w *session, slot uint32) bool {
	if w.claims[slot] != nil {
		return true
	}
	s := q.choose(w)
	if s == nil {
		return false
	}
	j := s.record.job
	s.withheld = time.Time{}
	q.turn++
	j.turn, w.claims[slot] = q.turn, s
	s.State, s.Session, s.Slot, s.Token = running, w.id, slot, rand.Uint64()
	s.Attempts++
	s.Due = timestamppb.New(time.Now().Add(q.TaskTimeout))
	q.put(s.key(), s.StoredShard)
	q.advance(s.record)
	return true
}

// describe returns all that a worker needs to run a claimed shard.
func (q *Queue) describe(s *shard) *pb.Task {
	r, j := s.record, s.record.job
	t := &pb.Task{
		Attempt: &pb.Attempt{Job: j.Id, Record: uint32(r.index), Stage: s.stage, Shard: uint32(s.index), Token: s.Token},
		Folder:  j.Folder, OptionsJson: j.OptionsJson, Sizing: j.Sizing, Plan: r.prepare().Plan,
		Input: &pb.Input{Name: r.name}, Timeout: durationpb.New(q.TaskTimeout), Alone: s.Suspect, MemoryBytes: s.needs().memoryBytes,
	}
	if s.stage == pb.Stage_STAGE_PREPARE {
		t.Input, t.Model = r.input.unpack(), j.Model
	}
	for _, shards := range r.stages[pb.Stage_STAGE_PREPARE:s.stage] {
		committed := &pb.Committed{}
		for _, earlier := range shards {
			committed.Tokens = append(committed.Tokens, earlier.Token)
		}
		t.Earlier = append(t.Earlier, committed)
	}
	return t
}
