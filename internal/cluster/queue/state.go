package queue

import (
	"fmt"
	"math/rand/v2"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const (
	uploading = pb.State_STATE_UPLOADING
	pending   = pb.State_STATE_PENDING
	running   = pb.State_STATE_RUNNING
	done      = pb.State_STATE_DONE
	failed    = pb.State_STATE_FAILED
	cancelled = pb.State_STATE_CANCELLED
)

// A job and a shard embed what is stored of them. The rest is derived.
type job struct {
	*pb.StoredJob
	tally
	records []*record
	ready   readyShards
	turn    uint64 // when it last got a worker
	pace    pace
	// ended lists records as they become done or fail; changed is closed and
	// replaced each time, and when the job ends or goes.
	ended     []*record
	changed   chan struct{}
	parts     map[Digest]int64 // the size of each part to upload, until it starts
	uploaded  time.Time        // when a part last came, or else when the term began
	waitCause string           // of the last attempt that failed through no fault of its own, until one is done
	reused    int              // how many of its records other jobs computed
	etcdBytes int64            // the most room that its records take there
	// stopping has the session of each attempt, by token, that was taken back and
	// has not been reported. A job that is being deleted waits for those until cleanBy.
	stopping map[uint64]int64
	cleanBy  time.Time
}

type shard struct {
	*pb.StoredShard
	record *record
	stage  pb.Stage
	index  int
	lane   *lane // of job.ready; nil if it is not there
	place  int   // in its lane
	// backoff will bring the shard back when its wait is over.
	backoff *time.Timer
	// failedOn holds the sessions on which it has failed in this term, and
	// withheld is when it was first kept from one of them.
	failedOn []int64
	withheld time.Time
	// waits counts the attempts in this term that failed through no fault of its own.
	waits uint32
}

// A tally is one record's share of its job's figures, or the sum of them.
type tally struct {
	recordsIn, shardsIn [cancelled + 1]int32 // by state
	attempts            int32
	progress            float64 // in records
}

func (t *tally) add(other tally, sign int32) {
	for state := range t.recordsIn {
		t.recordsIn[state] += sign * other.recordsIn[state]
		t.shardsIn[state] += sign * other.shardsIn[state]
	}
	t.attempts += sign * other.attempts
	t.progress += float64(sign) * other.progress
}

func randomName() string { return fmt.Sprintf("%08x", rand.Uint32()) }

func newJob(stored *pb.StoredJob) *job {
	return &job{StoredJob: stored, changed: make(chan struct{}), uploaded: time.Now(), stopping: map[uint64]int64{}}
}

func (j *job) announce() {
	close(j.changed)
	j.changed = make(chan struct{})
}

func (j *job) state() pb.State {
	switch {
	case j.recordsIn[cancelled] > 0:
		return cancelled
	case j.Started == nil:
		return uploading
	case j.recordsIn[pending]+j.recordsIn[running] > 0:
		return running
	case j.recordsIn[failed] > 0:
		return failed
	}
	return done
}

// advance brings all that is derived into line with a record's stored state.
// It follows every change, and is safe to repeat.
func (q *Queue) advance(r *record) {
	j, before := r.job, r.state
	j.tally.add(r.tally, -1)
	r.derive()
	j.tally.add(r.tally, +1)

	for _, s := range r.shardsOf(r.stage) {
		j.ready.set(s, s.State == pending && j.Started != nil && !r.state.Ended() && !q.backingOff(s))
	}
	if delete(q.runnable, j); len(j.ready.lanes) > 0 {
		q.runnable[j] = struct{}{}
	}
	if r.state == before || !r.state.Ended() {
		return
	}
	if r.state != cancelled {
		j.ended = append(j.ended, r)
	}
	if j.Ended == nil && j.recordsIn[done]+j.recordsIn[failed]+j.recordsIn[cancelled] == int32(len(j.records)) {
		j.Ended = timestamppb.Now()
		q.put(j.key(), j.StoredJob)
		q.Log.Info("job ended", "job", j.Id, "state", j.state().Word(), "done", j.recordsIn[done], "failed", j.recordsIn[failed])
	}
	j.announce()
}

// backingOff reports whether a pending shard must wait, and if so sees to it
// that its record advances afterwards.
func (q *Queue) backingOff(s *shard) bool {
	if s.Due == nil || !s.Due.AsTime().After(time.Now()) {
		return false
	}
	if s.backoff == nil {
		s.backoff = time.AfterFunc(time.Until(s.Due.AsTime()), func() {
			q.mu.Lock()
			defer q.mu.Unlock()
			s.backoff = nil
			q.advance(s.record)
			q.dispatch()
		})
	}
	return true
}
