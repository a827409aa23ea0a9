package parallel

import "runtime"

// A Line works on successive jobs at once, and finishes them in the order in which they
// were started. A job's memory serves again for a later one. A Line belongs to one goroutine,
// which may abandon it: the jobs under way then end by themselves, and are not finished.
type Line[J any] struct {
	work, finish func(*J)
	slots        []slot[J]
	next         int
}

type slot[J any] struct {
	job  J
	wait func() // nil unless the job is under way
}

// Depth returns how many jobs of this size a Line should have under way: enough to keep
// the cores busy, as far as a modest amount of memory allows.
func Depth(jobBytes int) int {
	// A record has several lines at work, and the goroutine that feeds them keeps no more cores busy with one.
	const mostBytes, mostCores = 16 << 20, 4
	cores := min(runtime.GOMAXPROCS(0), mostCores)
	if cores == 1 {
		return 1
	}
	return max(2, min(cores+1, mostBytes/max(jobBytes, 1)))
}

// NewLine returns a Line of up to depth jobs at a time. It calls work on a goroutine of the
// job's own, and finish within Next and Drain, where a panic of the work comes up too.
func NewLine[J any](depth int, work, finish func(*J)) *Line[J] {
	return &Line[J]{work: work, finish: finish, slots: make([]slot[J], depth)}
}

// Next returns the job to fill in for Start: a zero one at first, and later the oldest,
// which it waits for and finishes.
func (l *Line[J]) Next() *J {
	s := &l.slots[l.next]
	if wait := s.wait; wait != nil {
		s.wait = nil
		wait()
		l.finish(&s.job)
	}
	return &s.job
}

// Start begins the work on the job that Next has returned.
func (l *Line[J]) Start() {
	s := &l.slots[l.next]
	s.wait = Go(func() { l.work(&s.job) })
	l.next = (l.next + 1) % len(l.slots)
}

// Drain blocks until every job that was started is finished.
func (l *Line[J]) Drain() {
	for range l.slots {
		l.Next()
		l.next = (l.next + 1) % len(l.slots)
	}
}
