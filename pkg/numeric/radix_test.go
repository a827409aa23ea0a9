package numeric

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestQuantileSortsLongSeriesToTheSameBits(t *testing.T) {
	odd := []float32{0, float32(math.Inf(1)), math.SmallestNonzeroFloat32, float32(math.Copysign(0, -1)), -1, float32(math.NaN())}
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.SliceOfN(rapid.Float32Min(1e-30), 90, 400).Draw(t, "x")
		x[rapid.IntRange(0, len(x)-1).Draw(t, "at")] = rapid.SampledFrom(odd).Draw(t, "odd")
		want := slices.Sorted(slices.Values(x))
		same := func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }
		if median := Median(x); !same(median, want[len(x)/2]) || !slices.EqualFunc(x, want, same) {
			t.Fatalf("got %v and left %v, want %v", median, x, want)
		}
	})
}
