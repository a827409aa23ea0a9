package queue

import "container/heap"

// readyShards is a heap with the earliest record first, so that records finish
// one after another and few have scratch objects at any time.
type readyShards []*shard

func (h *readyShards) set(s *shard, ready bool) {
	if ready && s.place == 0 {
		heap.Push(h, s)
	} else if !ready && s.place != 0 {
		heap.Remove(h, s.place-1)
	}
}

func (h *readyShards) Len() int { return len(*h) }

func (h *readyShards) Less(i, j int) bool {
	a, b := (*h)[i], (*h)[j]
	return a.record.index < b.record.index || a.record == b.record && a.index < b.index
}

func (h *readyShards) Swap(i, j int) {
	all := *h
	all[i], all[j] = all[j], all[i]
	all[i].place, all[j].place = i+1, j+1
}

func (h *readyShards) Push(s any) {
	*h = append(*h, s.(*shard))
	s.(*shard).place = len(*h)
}

func (h *readyShards) Pop() any {
	last := len(*h) - 1
	s := (*h)[last]
	(*h)[last], *h, s.place = nil, (*h)[:last], 0
	return s
}
