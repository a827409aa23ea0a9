package rank_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/analysis/rank"
	"github.com/keybeat/keybeat/pkg/numeric"
)

func TestQuantileIsThatOfSorting(t *testing.T) {
	inf := float32(math.Inf(1))
	values := []*rapid.Generator[float32]{rapid.Float32(), rapid.SampledFrom([]float32{-inf, -1, 0, 0.005, 0.01, math.MaxFloat32, inf})}
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 400).Draw(t, "n")
		x := rapid.SliceOfN(rapid.SampledFrom(values).Draw(t, "values"), n, n).Draw(t, "x")
		q := rapid.Float64Range(0, 1).Draw(t, "q")
		sorted := slices.Clone(x)
		if got, want := rank.Quantile(x, q), numeric.Quantile(sorted, q); got != want {
			t.Fatalf("got %v, want %v", got, want)
		}
		if slices.Sort(x); !slices.Equal(x, sorted) {
			t.Fatalf("the values became %v, want %v", x, sorted)
		}
	})
}

func BenchmarkMedian(b *testing.B) {
	const window = 1024
	random, signal := rand.New(rand.NewPCG(1, 1)), make([]float32, 256*window)
	for i := range signal {
		signal[i] = float32(math.Round(20 * random.NormFloat64()))
	}
	for name, median := range map[string]func([]float32) float32{"rank": rank.Median, "sorting": numeric.Median[float32]} {
		b.Run(name, func(b *testing.B) {
			x := make([]float32, window)
			for at := 0; b.Loop(); at = (at + window) % len(signal) {
				copy(x, signal[at:])
				median(x)
			}
		})
	}
}
