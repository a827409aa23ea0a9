package vec

import (
	"testing"

	"pgregory.net/rapid"
)

func TestProduct(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, width := rapid.IntRange(1, 23).Draw(t, "rows"), Columns*rapid.IntRange(1, 2).Draw(t, "width")
		depth := rapid.SampledFrom([]int{1, 2, 7, 193}).Draw(t, "depth")
		a := Strided{Data: values(t, rows*depth), Row: depth, Column: 1}
		if rapid.Bool().Draw(t, "transposed") {
			a.Row, a.Column = 1, rows
		}
		start, b := values(t, rows*width), values(t, depth*width)
		entry := func(i int, sum float32) float32 {
			for k := range depth {
				sum += float32(a.Data[i/width*a.Row+k*a.Column] * b[k*width+i%width])
			}
			return sum
		}
		check(t, len(start), func(dst []float32) { Product(dst[:copy(dst, start)], a, b, width) }, func(i int) float32 { return entry(i, start[i]) })
		check(t, len(start), func(dst []float32) { Dense(dst, start, a, b, width, true) }, func(i int) float32 { return max(entry(i, start[i%width]), 0) })
	})
}

func TestAccumulateAffineAndGate(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 40).Draw(t, "n")
		start, x, y := values(t, n), values(t, n), values(t, n)
		check(t, n, func(dst []float32) { Accumulate(dst[:copy(dst, start)], y[0], x) }, func(i int) float32 { return start[i] + y[0]*x[i] })
		check(t, n, func(dst []float32) { Affine(dst, start, x, y) }, func(i int) float32 { return start[i]*x[i] + y[i] })
		check(t, n, func(dst []float32) { Gate(dst[:copy(dst, start)], x) }, func(i int) float32 {
			if x[i] > 0 {
				return start[i]
			}
			return 0
		})
	})
}
