package queue

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// maxWithheld bounds a shard's wait for a worker on which it has not failed,
// since that one may never ask.
const maxWithheld = 30 * time.Second

// choose returns the shard that a worker should run next, or nil.
func (q *Queue) choose(w *session) (best *shard) {
	if len(q.runnable) == 0 || !w.fits(needs{}) {
		return nil
	}
	for _, s := range w.claims {
		if s.Suspect {
			return nil
		}
	}
	for j := range q.runnable {
		if best != nil && !j.needier(best.record.job) {
			continue
		}
		for _, l := range j.ready.lanes {
			s := l.shards[0]
			if (best == nil || best.record.job != j || s.before(best)) && w.fits(l.needs) && !q.withhold(s, w) {
				best = s
			}
		}
	}
	return best
}

// needier puts the higher priority first, then the job that has fewer shards
// running, and among equals the one that has waited longer.
func (j *job) needier(other *job) bool {
	return cmp.Or(cmp.Compare(other.Priority, j.Priority), cmp.Compare(j.shardsIn[running], other.shardsIn[running]), cmp.Compare(j.turn, other.turn)) < 0
}

// fits reports whether the worker has the memory, and is not set aside for such a shard.
func (w *session) fits(n needs) bool {
	return n.memoryBytes <= w.memoryBytes() && !slices.ContainsFunc(w.health.GetFaults(), func(f *pb.Fault) bool { return f.Bars(n.job, n.root) })
}

func (w *session) memoryBytes() int64 { return cmp.Or(w.MemoryBytes, math.MaxInt64) }

// withhold reports whether a shard that failed on this worker should wait for
// another. A worker that fails at once, for a reason that it cannot find, is
// always the first to be free, and would spend the attempts of every record.
func (q *Queue) withhold(s *shard, w *session) bool {
	if !slices.Contains(s.failedOn, w.id) {
		return false
	}
	for _, other := range q.sessions {
		if !slices.Contains(s.failedOn, other.id) && other.fits(s.lane.needs) {
			s.withheld = cmp.Or(s.withheld, time.Now())
			return time.Since(s.withheld) < maxWithheld
		}
	}
	return false
}

// roomiest is the most memory that a worker has had lately; 0 before the first.
// It outlasts that worker for a while, which may only be restarting.
type roomiest struct {
	bytes int64
	seen  time.Time
}

func (r *roomiest) update(now time.Time, sessions map[int64]*session) {
	const lately = 5 * time.Minute
	if now.Sub(r.seen) > lately {
		r.bytes = 0
	}
	for _, w := range sessions {
		if w.memoryBytes() >= r.bytes {
			r.bytes, r.seen = w.memoryBytes(), now
		}
	}
}

// failTooLarge ends the shards that no worker has the memory for. None has tried
// them, so none dies of them.
func (q *Queue) failTooLarge(j *job) {
	for _, l := range slices.Clone(j.ready.lanes) {
		for q.roomiest.bytes > 0 && l.memoryBytes > q.roomiest.bytes && len(l.shards) > 0 {
			s := l.shards[0]
			s.State, s.Cause = failed, fmt.Sprintf("the record needs about %d MiB of memory or more, and no worker has over %d MiB for its tasks: start one with more memory, and retry the job",
				l.memoryBytes>>20, q.roomiest.bytes>>20)
			q.Log.Warn("no worker has the memory for a record", "job", j.Id, "record", s.record.index, "mib", l.memoryBytes>>20)
			q.put(s.key(), s.StoredShard)
			q.advance(s.record)
		}
	}
}
