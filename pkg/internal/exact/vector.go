package exact

import (
	"math"

	"github.com/keybeat/keybeat/pkg/numeric"
)

// Energy returns the sum of the squares of x.
func Energy(x []float32) float32 { return numeric.Dot(x, x) }

// AddScaled adds scale·x[i] to each dst[i].
//
//nolint:unconvert // the conversions forbid fused multiply-adds
func AddScaled[T float32 | float64](dst []T, scale T, x []T) {
	for i, v := range x[:len(dst)] {
		dst[i] += T(scale * v)
	}
}

// Scale multiplies each dst[i] by factor.
func Scale(dst []float32, factor float32) {
	for i := range dst {
		dst[i] *= factor
	}
}

// MeanKnown returns the mean of the values that are not NaN, or else fallback.
func MeanKnown(values []float64, fallback float64) float64 {
	sum, n := 0.0, 0
	for _, v := range values {
		if !math.IsNaN(v) {
			sum += v
			n++
		}
	}
	if n == 0 {
		return fallback
	}
	return sum / float64(n)
}
