package vec

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// Processors differ most in what their minima, maxima and comparisons make of these values.
func TestLevelsAgreeOnZerosInfinitiesAndNaN(t *testing.T) {
	const n, width = 72, 5
	minusZero, infinity := float32(math.Copysign(0, -1)), float32(math.Inf(1))
	zeros := []float32{0, minusZero}
	finite := append([]float32{1, -2, math.SmallestNonzeroFloat32, -1e-20}, zeros...)
	numbers := append([]float32{infinity, -infinity, math.MaxFloat32}, finite...)
	all := append([]float32{float32(math.NaN())}, numbers...)
	for name, c := range map[string]struct {
		allowed []float32
		kernel  func(dst, a, b []float32)
	}{
		"Combine":    {all, func(dst, a, b []float32) { Combine(dst, a, b[:2], 1) }},
		"Blend":      {all, func(dst, a, b []float32) { Blend(dst, [][]float32{a}, b[0]) }},
		"Dense":      {finite, func(dst, a, b []float32) { Dense(dst[:Columns], a, Strided{Data: a}, b[:Columns], Columns, true) }},
		"Resample":   {zeros, func(dst, a, b []float32) { Resample(dst, a, slices.Repeat(b[:1], Phases*lanes), 0, 1<<32) }},
		"Dots":       {all, func(dst, a, b []float32) { Dots(dst, Rows{a, 1}, Rows{b, 1}, width) }},
		"Moments":    {finite, func(dst, a, b []float32) { Moments(dst[:n/2], slices.Clone(b), dst[n/2:], a, width) }},
		"Modulus":    {all, Modulus},
		"Greater":    {all, Greater},
		"Gate":       {all, func(dst, a, b []float32) { copy(dst, a); Gate(dst, b) }},
		"Accumulate": {all, func(dst, a, b []float32) { copy(dst, a); Accumulate(dst, b[n], b) }},
		"Squash":     {all, func(dst, a, _ []float32) { copy(dst, a); Squash(dst, 2) }},
		"Rectify":    {numbers, func(dst, a, _ []float32) { copy(dst, a); Rectify(dst) }},
	} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			// A few values, repeated, make long runs of one kind likely.
			few := rapid.SliceOfN(rapid.SampledFrom(c.allowed), 1, 12)
			a, b := slices.Repeat(few.Draw(t, "a"), n*width), slices.Repeat(few.Draw(t, "b"), n*width)
			var first []float32
			eachLevel(func() {
				dst := make([]float32, n)
				if c.kernel(dst, a, b); first == nil {
					first = dst
				}
				for i, v := range dst {
					bothNaN := math.IsNaN(float64(v)) && math.IsNaN(float64(first[i])) // whose sign is the processor's choice
					if math.Float32bits(v) != math.Float32bits(first[i]) && !bothNaN {
						t.Fatalf("dst[%d] = %v, but Go gives %v", i, v, first[i])
					}
				}
			})
		}))
	}
}
