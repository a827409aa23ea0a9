package parallel

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestALineFinishesInOrderWhatEndsInAnyOrder(t *testing.T) {
	const depth = 4
	type job struct{ number, square int }
	// Each job waits for the one after it, so the line must have them all under way.
	var ended [depth + 1]chan struct{}
	for i := range ended {
		ended[i] = make(chan struct{})
	}
	close(ended[depth])
	var squares []int
	line := NewLine(depth, func(j *job) {
		if j.square = j.number * j.number; j.number < depth {
			<-ended[j.number+1]
			close(ended[j.number])
		}
	}, func(j *job) { squares = append(squares, j.square) })
	for i := range 7 {
		line.Next().number = i
		line.Start()
	}
	line.Drain()
	line.Drain()
	if want := []int{0, 1, 4, 9, 16, 25, 36}; !slices.Equal(squares, want) {
		t.Errorf("finished %v, want %v", squares, want)
	}
}

func TestAPanicInALineReachesItsOwner(t *testing.T) {
	defer func() {
		if p := fmt.Sprint(recover()); !strings.HasPrefix(p, "bug\n") || !strings.Contains(p, "_test.go") {
			t.Errorf("recovered %v", p)
		}
	}()
	line := NewLine(2, func(*int) { panic("bug") }, func(*int) { t.Error("a job that failed was finished") })
	line.Next()
	line.Start()
	line.Drain()
}

func TestTheDepthFollowsCoresAndMemory(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, c := range []struct{ cores, jobBytes, want int }{{1, 1, 1}, {2, 0, 3}, {8, 1 << 20, 5}, {64, 4 << 20, 4}, {64, 1 << 30, 2}} {
		runtime.GOMAXPROCS(c.cores)
		if got := Depth(c.jobBytes); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
