package beat_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// series draws values with many ties, of which some are absent.
var series = rapid.SliceOfN(rapid.Map(rapid.IntRange(-3, 12), func(v int) float32 { return float32(v) / 4 }), 1, 80)

func present(x []float32) []float32 {
	return slices.DeleteFunc(slices.Clone(x), func(v float32) bool { return v < 0 })
}

func TestQuantileOfAShortSeriesIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, q := series.Draw(t, "x"), rapid.Float64Range(0, 1).Draw(t, "q")
		value, want := func(i int) float32 { return x[i] }, numeric.Quantile(present(x), q)
		if got, v1 := beat.Quantile(len(x), q, value), beat.QuantileV1(len(x), q, value); got != want || v1 != want {
			t.Fatalf("got %v, and %v in version 1; want %v", got, v1, want)
		}
	})
}

func TestMovingQuantileIsTheQuantileOfEachWindow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, reach, q := series.Draw(t, "x"), rapid.IntRange(0, 30).Draw(t, "reach"), rapid.Float64Range(0, 0.99).Draw(t, "q")
		for i, got := range beat.MovingQuantile(x, reach, q) {
			want := float32(beat.Absent)
			if window := present(x[max(i-reach, 0):min(i+reach+1, len(x))]); len(window) >= 3 {
				want = numeric.Quantile(window, q)
			}
			if got != want {
				t.Fatalf("value %d is %v, want %v", i, got, want)
			}
		}
	})
}

func TestMovingMedianIsTheMedianOfEachMirroredWindow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, reach := series.Draw(t, "x"), rapid.IntRange(0, 15).Draw(t, "reach")
		last := len(x) - 1
		for i, got := range beat.MovingMedian(x, reach) {
			var window []float32
			for j := i - reach; j <= i+reach; j++ {
				if j < 0 {
					window = append(window, x[min(-j, last)])
				} else {
					window = append(window, x[max(min(j, 2*last-j), 0)])
				}
			}
			if want := numeric.Median(window); got != want {
				t.Fatalf("value %d is %v, want %v", i, got, want)
			}
		}
	})
}

func TestSampleDoesNotFallIntoStepWithBigeminy(t *testing.T) {
	const most = 200
	for _, stride := range []int{2, 4, 100} {
		odd := 0
		for k, i := range beat.Sample(stride*most, most) {
			if odd += i % 2; i/stride != k {
				t.Fatalf("stride %d: beat %d stands for part %d", stride, i, k)
			}
		}
		if odd < most*4/10 || odd > most*6/10 {
			t.Errorf("stride %d: %d of %d beats are odd", stride, odd, most)
		}
	}
}
