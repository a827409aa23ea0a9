// Package parallel puts idle cores to work on one long record. A panic in the
// work comes up on the goroutine that waits for it, where a worker can turn it
// into the failure of one task.
package parallel

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// Guard calls work, and returns an error if it panics.
func Guard(work func()) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("reading the signal failed on a bug in Keybeat: %v", p)
		}
	}()
	work()
	return nil
}

// Go starts work. The function that it returns must be called at most once,
// and blocks until the work has ended.
func Go(work func()) (wait func()) {
	ended := make(chan any, 1)
	go func() {
		defer close(ended)
		defer func() {
			if p := recover(); p != nil { // the waiter's own stack would not show where it happened
				ended <- fmt.Sprintf("%v\n\n%s", p, debug.Stack())
			}
		}()
		work()
	}()
	return func() {
		if p := <-ended; p != nil {
			panic(p)
		}
	}
}

// Ranges covers the numbers below n with calls of work, at most one a core, and
// returns when all have ended. Each range starts at a multiple of grain. The
// outcome must not depend on where the ranges are cut.
func Ranges(n, grain int, work func(start, end int)) {
	grains := (n + grain - 1) / grain
	parts := max(min(runtime.GOMAXPROCS(0), grains), 1)
	edge := func(part int) int { return min(grains*part/parts*grain, n) }
	for part := 1; part < parts; part++ {
		defer Go(func() { work(edge(part), edge(part+1)) })()
	}
	work(0, edge(1))
}
