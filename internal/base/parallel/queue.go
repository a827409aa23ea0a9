package parallel

// A Queue is a Line for an owner that takes the finished jobs itself, in the order in which
// they were started. It belongs to one goroutine, which may abandon it. The zero Queue is empty.
type Queue[J any] struct{ started []slot[J] }

// Len returns the number of jobs that were started and not taken.
func (q *Queue[J]) Len() int { return len(q.started) }

// Full reports whether there are enough jobs of this size, as Depth has it for half the memory.
func (q *Queue[J]) Full(jobBytes int) bool { return q.Len() >= Depth(2*jobBytes) }

// Start calls work on a goroutine of its own.
func (q *Queue[J]) Start(job J, work func(J)) {
	q.started = append(q.started, slot[J]{job, Go(func() { work(job) })})
}

// Take blocks until the work on the oldest job has ended, and returns the job, with
// an error if the work panicked. The queue must have one.
func (q *Queue[J]) Take() (J, error) {
	oldest := q.started[0]
	q.started = q.started[1:]
	return oldest.job, Guard(oldest.wait)
}
