package numeric_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/numeric"
)

func TestSquaredDistanceSameBits(t *testing.T) {
	for name, c := range map[string]struct {
		a, b []float32
		want float32
	}{
		"no values":   {nil, nil, 0},
		"b is longer": {[]float32{1, 2}, []float32{4, 6, 100}, 25},
		// Each 1 is lost to rounding, unless they are added to each other first.
		"in order": {append([]float32{4096}, slices.Repeat([]float32{1}, 16)...), make([]float32, 17), 1 << 24},
		// 4097² is 16785409, which rounds down. Fused with the sum it gives 16785410.
		"not fused": {[]float32{1, 4097}, []float32{0, 0}, 16785408},
	} {
		whole, below := numeric.SquaredDistance(c.a, c.b), numeric.SquaredDistanceBelow(c.a, c.b, math.MaxFloat32)
		if whole != c.want || below != c.want {
			t.Errorf("%s: got %.0f, and %.0f with a limit; want %.0f", name, whole, below, c.want)
		}
	}
}

func TestSquaredDistanceBelowIsExactBelowItsLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		dim := rapid.IntRange(0, 40).Draw(t, "dim")
		point := rapid.SliceOfN(rapid.Float32Range(-10, 10), dim, dim)
		a, b := point.Draw(t, "a"), point.Draw(t, "b")
		whole := numeric.SquaredDistance(a, b)
		limit := whole * rapid.Float32Range(0, 2).Draw(t, "share")
		if got := numeric.SquaredDistanceBelow(a, b, limit); whole < limit && got != whole || whole >= limit && got < limit {
			t.Fatalf("got %v for a distance of %v and a limit of %v", got, whole, limit)
		}
	})
}

func TestSquaredDistanceBelowStopsEarly(t *testing.T) {
	ones := slices.Repeat([]float32{1}, 64)
	if got := numeric.SquaredDistanceBelow(ones, make([]float32, 64), 3); got < 3 || got >= 64 {
		t.Errorf("got %v, want at least the limit of 3 and less than the whole 64", got)
	}
}
