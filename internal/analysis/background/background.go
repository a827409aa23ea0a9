// Package background shares the stretches of one record out over the cores. A panic on
// another goroutine would end the whole worker, so here it becomes the error of one task.
// Package parallel does the like for the code in pkg, which alone may import it.
package background

import (
	"fmt"
	"runtime"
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

// A Queue holds jobs that run at once, and gives them back in the order in which they were
// started. It belongs to one goroutine, which may abandon it: the jobs then end by themselves.
// The zero Queue is empty.
type Queue[J any] struct{ started []started[J] }

type started[J any] struct {
	job   J
	ended chan error
}

// Len returns the number of jobs that were started and not taken.
func (q *Queue[J]) Len() int { return len(q.started) }

// Full reports whether there are enough jobs of this size to keep the cores busy, or as many
// as a modest amount of memory holds.
func (q *Queue[J]) Full(jobBytes int) bool {
	// A record has several queues, and one goroutine feeds them all.
	const mostBytes, mostCores = 8 << 20, 4
	cores := min(runtime.GOMAXPROCS(0), mostCores)
	return q.Len() > cores || q.Len() == 1 && cores == 1 || q.Len() > 1 && q.Len()*jobBytes >= mostBytes
}

// Start calls work on a goroutine of its own.
func (q *Queue[J]) Start(job J, work func(J)) {
	ended := make(chan error, 1)
	go func() { ended <- Guard(func() { work(job) }) }()
	q.started = append(q.started, started[J]{job, ended})
}

// Take blocks until the work on the oldest job has ended, and returns the job. The queue must have one.
func (q *Queue[J]) Take() (J, error) {
	oldest := q.started[0]
	q.started = q.started[1:]
	return oldest.job, <-oldest.ended
}
