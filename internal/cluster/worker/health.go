package worker

import (
	"context"
	"maps"
	"slices"
	"sync"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// health is the faults of a session. A worker with one is set aside: the
// coordinator gives it none of the tasks that the fault would fail.
type health struct {
	mu      sync.Mutex
	faults  map[string]*pb.Fault // by the part that is at fault
	told    *pb.Health           // replaced at each change, as is changed
	changed chan struct{}
}

func newHealth() *health {
	return &health{faults: map[string]*pb.Fault{}, told: &pb.Health{}, changed: make(chan struct{})}
}

func (h *health) now() *pb.Health {
	told, _ := h.watch()
	return told
}

// watch also returns a channel that is closed at the next change.
func (h *health) watch() (*pb.Health, <-chan struct{}) {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.told, h.changed
}

// set notes a part's fault, or with nil that it has none. It reports whether that is news.
func (h *health) set(part string, fault *pb.Fault) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if (h.faults[part] == nil) == (fault == nil) {
		return false
	}
	if h.faults[part] = fault; fault == nil {
		delete(h.faults, part)
	}
	h.told = &pb.Health{Serial: h.told.Serial + 1}
	for _, part := range slices.Sorted(maps.Keys(h.faults)) {
		h.told.Faults = append(h.told.Faults, h.faults[part])
	}
	close(h.changed)
	h.changed = make(chan struct{})
	return true
}

// disabled reports whether a fault keeps the worker from every task.
func disabled(h *pb.Health) bool {
	return slices.ContainsFunc(h.Faults, func(f *pb.Fault) bool { return f.Bars("", "") })
}

// awaitAble waits until the worker can do some tasks.
func (h *health) awaitAble(ctx context.Context) error {
	for {
		told, changed := h.watch()
		if !disabled(told) {
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-changed:
		}
	}
}
