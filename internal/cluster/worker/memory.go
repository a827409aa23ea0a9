package worker

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	// taskBytes is what every task is given at first. It covers those of the two passes,
	// and the first reading of a record. Needs are rounded up to it, so that they are of few kinds.
	taskBytes = 32 << 20
	// watchEvery is short beside the time in which a task can fill much memory.
	watchEvery = 20 * time.Millisecond
)

// errMemory ends a task for which the worker lacks memory, now or at all.
var errMemory = errors.New("too little memory")

// memory admits tasks by what they are expected to take, in the order in which they ask.
type memory struct {
	total int64
	free  *semaphore.Weighted

	mu     sync.Mutex
	grants map[*grant]bool
}

func newMemory(total int64) *memory {
	total = cmp.Or(total, math.MaxInt64)
	return &memory{total: total, free: semaphore.NewWeighted(total), grants: map[*grant]bool{}}
}

// A grant is one task's share.
type grant struct {
	memory *memory
	stop   context.CancelCauseFunc
	// held is the share, and needed what the task is known to need. Both change under the memory's lock.
	held, needed int64
	stopped      bool
}

// newGrant returns an empty share, and a context that ends with errMemory if the task takes too much.
func (m *memory) newGrant(ctx context.Context) (context.Context, *grant) {
	ctx, stop := context.WithCancelCause(ctx)
	return ctx, &grant{memory: m, stop: stop}
}

// contended reports whether a task is waiting for memory, so that no other should be taken on.
func (m *memory) contended() bool { return !m.free.TryAcquire(0) }

// awaitTurn waits for the tasks that are waiting now.
func (m *memory) awaitTurn(ctx context.Context) error { return m.free.Acquire(ctx, 0) }

// need notes what a task needs, and makes its share that large.
func (g *grant) need(ctx context.Context, bytes int64) error {
	bytes = (bytes + taskBytes - 1) / taskBytes * taskBytes
	g.memory.mu.Lock()
	g.needed = max(g.needed, bytes)
	g.memory.mu.Unlock()
	if bytes > g.memory.total {
		return errMemory
	}
	return g.grow(ctx, bytes)
}

// grow waits for a share of that size, as long as ctx lasts.
func (g *grant) grow(ctx context.Context, bytes int64) error {
	m := g.memory
	if bytes = min(bytes, m.total); bytes <= g.held {
		return nil
	}
	if !m.free.TryAcquire(bytes - g.held) {
		g.release() // or two tasks could each wait for what the other holds
		if m.free.Acquire(ctx, bytes) != nil {
			return errMemory
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	g.held, m.grants[g] = bytes, true
	return nil
}

// release gives the share back, and returns what the task was found to need.
func (g *grant) release() (needed int64) {
	m := g.memory
	m.mu.Lock()
	defer m.mu.Unlock()
	m.free.Release(g.held)
	delete(m.grants, g)
	g.held = 0
	return g.needed
}

// watch is for the tasks that take more than was expected. It stops the largest
// before the system would kill the worker, and with it all the others.
func (m *memory) watch(ctx context.Context, usedBytes func() int64) {
	for tick := time.Tick(watchEvery); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		if largest := m.largest(); largest != nil && usedBytes() > m.total {
			largest.evict()
		}
	}
}

// largest returns nil while a task that was stopped is still giving up its memory.
func (m *memory) largest() (largest *grant) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for g := range m.grants {
		if g.stopped {
			return nil
		}
		if largest == nil || g.held > largest.held {
			largest = g
		}
	}
	return largest
}

// evict stops a task. It next gets all of this worker's memory; or, if it had that, a larger worker.
func (g *grant) evict() {
	m := g.memory
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.grants[g] {
		return
	}
	g.stopped, g.needed = true, max(g.needed, m.total)
	if g.held == m.total {
		g.needed = m.total + taskBytes
	}
	g.stop(errMemory)
}
