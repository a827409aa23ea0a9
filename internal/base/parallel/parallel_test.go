package parallel

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestRangesCoverEachNumberOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	rapid.Check(t, func(t *rapid.T) {
		runtime.GOMAXPROCS(rapid.IntRange(1, 7).Draw(t, "cores"))
		n, grain := rapid.IntRange(0, 500).Draw(t, "n"), rapid.IntRange(1, 64).Draw(t, "grain")
		visits := make([]int, n)
		Ranges(n, grain, func(start, end int) {
			for i := start; i < end; i++ {
				visits[i] += 1 + start%grain
			}
		})
		if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
			t.Fatal(visits)
		}
	})
}

func TestAPanicReachesTheWaiter(t *testing.T) {
	defer func() {
		if p := fmt.Sprint(recover()); !strings.HasPrefix(p, "bug\n") || !strings.Contains(p, "_test.go") {
			t.Errorf("recovered %v", p)
		}
	}()
	Go(func() { panic("bug") })()
}
