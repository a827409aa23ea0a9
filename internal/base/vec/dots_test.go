package vec

import (
	"testing"

	"pgregory.net/rapid"
)

func TestDotsAndDistances(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count, n := rapid.IntRange(1, 26).Draw(t, "rows"), rapid.IntRange(1, 14).Draw(t, "n")
		rows := func() Rows {
			stride := rapid.IntRange(0, 16).Draw(t, "stride")
			return Rows{values(t, (count-1)*stride+n), stride}
		}
		a, b := rows(), rows()
		sumOf := func(term func(x, y float32) float32) func(int) float32 {
			return func(i int) (sum float32) {
				for k := range n {
					sum += term(a.From(i, k).Data[0], b.From(i, k).Data[0])
				}
				return sum
			}
		}
		dot := sumOf(func(x, y float32) float32 { return x * y })
		check(t, count, func(dst []float32) { Dots(dst, a, b, n) }, dot)
		check(t, count, func(dst []float32) { PairedDots(dst, a, b, n) }, dot)
		check(t, count, func(dst []float32) { Distances(dst, a, b, n) }, sumOf(func(x, y float32) float32 { return (x - y) * (x - y) }))
	})
}
