package queue

import (
	"container/heap"
	"fmt"
	"slices"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// needs is what decides which workers may take a shard.
type needs struct {
	job         string
	root        string // the allowed root that it reads below
	memoryBytes int64
	failedOn    string
}

func (s *shard) needs() needs {
	n := needs{job: s.record.job.Id, memoryBytes: s.MemoryBytes}
	switch s.stage {
	case pb.Stage_STAGE_PREPARE:
		n.root = s.record.root
	case pb.Stage_STAGE_FINISH: // it holds all that prepare made
		n.memoryBytes = max(n.memoryBytes, s.record.prepare().MemoryBytes)
	}
	if len(s.failedOn) > 0 {
		n.failedOn = fmt.Sprint(s.failedOn)
	}
	return n
}

// readyShards holds a job's shards that wait only for a worker, in a lane for each
// kind of needs. So those that a worker may not take keep it from no others.
type readyShards struct {
	lanes []*lane // none is empty
}

func (r *readyShards) set(s *shard, ready bool) {
	if l := s.lane; l != nil && (!ready || l.needs != s.needs()) {
		heap.Remove(l, s.place)
		if s.lane = nil; len(l.shards) == 0 {
			r.lanes = slices.DeleteFunc(r.lanes, func(other *lane) bool { return other == l })
		}
	}
	if !ready || s.lane != nil {
		return
	}
	n := s.needs()
	i := slices.IndexFunc(r.lanes, func(l *lane) bool { return l.needs == n })
	if i < 0 {
		i, r.lanes = len(r.lanes), append(r.lanes, &lane{needs: n})
	}
	s.lane = r.lanes[i]
	heap.Push(s.lane, s)
}

func (r *readyShards) count() (n int) {
	for _, l := range r.lanes {
		n += len(l.shards)
	}
	return n
}

// A lane is a heap with the earliest record first, so that records finish one
// after another and few have scratch objects at any time.
type lane struct {
	needs
	shards []*shard
}

func (s *shard) before(other *shard) bool {
	return s.record.index < other.record.index || s.record == other.record && s.index < other.index
}

func (l *lane) Len() int           { return len(l.shards) }
func (l *lane) Less(i, j int) bool { return l.shards[i].before(l.shards[j]) }

func (l *lane) Swap(i, j int) {
	all := l.shards
	all[i], all[j] = all[j], all[i]
	all[i].place, all[j].place = i, j
}

func (l *lane) Push(s any) {
	s.(*shard).place = len(l.shards)
	l.shards = append(l.shards, s.(*shard))
}

func (l *lane) Pop() any {
	last := len(l.shards) - 1
	s := l.shards[last]
	l.shards[last], l.shards = nil, l.shards[:last]
	return s
}
