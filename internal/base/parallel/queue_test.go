package parallel_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/base/parallel"
)

func TestJobsComeBackInOrderWithTheirPanics(t *testing.T) {
	var q parallel.Queue[string]
	secondEnded := make(chan struct{})
	q.Start("first", func(string) { <-secondEnded })
	q.Start("second", func(job string) {
		defer close(secondEnded)
		panic("a fault in the " + job)
	})
	if job, err := q.Take(); job != "first" || err != nil {
		t.Errorf("took the %s job, with error %v", job, err)
	}
	if job, err := q.Take(); job != "second" || err == nil || !strings.Contains(err.Error(), "a fault in the second") || q.Len() != 0 {
		t.Errorf("took the %s job, with error %v, and left %d", job, err, q.Len())
	}
}

func TestAQueueIsFullByCoresOrByMemory(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, c := range []struct{ cores, jobBytes, want int }{{1, 1, 1}, {2, 1, 3}, {8, 1 << 10, 5}, {64, 2 << 20, 4}, {64, 1 << 28, 2}} {
		runtime.GOMAXPROCS(c.cores)
		var q parallel.Queue[int]
		for !q.Full(c.jobBytes) {
			q.Start(0, func(int) {})
		}
		if q.Len() != c.want {
			t.Errorf("%+v: full with %d", c, q.Len())
		}
	}
}
