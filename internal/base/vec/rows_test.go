package vec

import (
	"testing"

	"pgregory.net/rapid"
)

func TestBlend(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, weights := rapid.IntRange(0, 110).Draw(t, "n"), values(t, rapid.IntRange(0, 5).Draw(t, "rows"))
		var rows [][]float32
		for range weights {
			rows = append(rows, values(t, n))
		}
		check(t, n, func(dst []float32) { Blend(dst, rows, weights...) }, func(i int) (sum float32) {
			for k, w := range weights {
				sum += w * rows[k][i]
			}
			return sum
		})
	})
}

func TestGreaterAndLerp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 40).Draw(t, "n")
		a, b := values(t, n), values(t, n)
		check(t, n, func(dst []float32) { Greater(dst, a, b) }, func(i int) float32 { return max(a[i], b[i]) })
		check(t, n, func(dst []float32) { Lerp(dst[:copy(dst, a)], 0.3, b) }, func(i int) float32 { return 0.7*a[i] + 0.3*b[i] })
	})
}
