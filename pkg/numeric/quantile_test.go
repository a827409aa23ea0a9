package numeric_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/numeric"
)

// The quantile is the least value that more than a share q of them do not exceed.
func TestQuantileMeetsItsDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.SliceOfN(rapid.IntRange(-20, 20), 1, 60).Draw(t, "x")
		q := rapid.Float64Range(0, 1).Draw(t, "q")
		want := slices.Max(x)
		for _, v := range x {
			above := slices.DeleteFunc(slices.Clone(x), func(other int) bool { return other <= v })
			if float64(len(x)-len(above)) > q*float64(len(x)) {
				want = min(want, v)
			}
		}
		sorted := slices.Sorted(slices.Values(x))
		if got := numeric.Quantile(x, q); got != want || !slices.Equal(x, sorted) {
			t.Fatalf("got %v and left %v, want %v and %v", got, x, want, sorted)
		}
	})
}

func TestQuantileAtItsEdges(t *testing.T) {
	for name, c := range map[string]struct {
		x       []float64
		q, want float64
	}{
		"empty":         {nil, 0.5, 0},
		"the least":     {[]float64{3, 1, 2}, 0, 1},
		"the greatest":  {[]float64{3, 1, 2}, 1, 3},
		"NaN is lowest": {[]float64{2, 1, math.NaN()}, 0.5, 1},
	} {
		if got := numeric.Quantile(c.x, c.q); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func ExampleMedian() {
	fmt.Println(numeric.Median([]int{9, 1, 5}), numeric.Median([]float32{4, 1, 3, 2}))
	// Output: 5 3
}
