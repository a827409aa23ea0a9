package vec

import (
	"testing"

	"pgregory.net/rapid"
)

func TestMoments(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, width := rapid.IntRange(1, 30).Draw(t, "n"), rapid.IntRange(1, 12).Draw(t, "width")
		x, a, b := values(t, n*width), make([]float32, n), make([]float32, n)
		fold := func(f func(sum, v float32) float32) func(int) float32 {
			return func(i int) (sum float32) {
				for _, v := range x[i*width:][:width] {
					sum = f(sum, v)
				}
				return sum
			}
		}
		check(t, n, func(dst []float32) { Moments(dst, a, b, x, width) }, fold(func(peak, v float32) float32 { return max(peak, v, -v) }))
		check(t, n, func(dst []float32) { Moments(a, dst, b, x, width) }, fold(func(sum, v float32) float32 { return sum + v*v }))
		check(t, n, func(dst []float32) { Moments(a, b, dst, x, width) }, fold(func(sum, v float32) float32 { return sum + v*v*v }))
	})
}
