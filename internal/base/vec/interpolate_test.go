package vec

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestInterpolate(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const zero = 50
		number := func(name string, limit float64) float64 { return rapid.Float64Range(-limit, limit).Draw(t, name) }
		g := Grid{math.Round(number("first", 20)), number("start", 1), number("step", 0.1), number("origin", 20), 5 + number("hz", 4)}
		n, x := rapid.IntRange(1, 30).Draw(t, "n"), values(t, 2*zero)
		far := max(math.Abs(g.At(0)), math.Abs(g.At(n-1)))
		if !Interpolate(make([]float32, n), x, zero, &g) {
			if far < zero-1 {
				t.Fatal("points within x were refused")
			}
			return
		}
		check(t, n, func(dst []float32) { Interpolate(dst, x, zero, &g) }, func(i int) float32 {
			below := math.Floor(g.At(i))
			share := float32(g.At(i) - below)
			return (1-share)*x[zero+int(below)] + share*x[zero+int(below)+1]
		})
	})
}

func TestInterpolateRefusesPointsOutside(t *testing.T) {
	for _, g := range []Grid{{Start: -1, Step: 1, Hz: 1}, {Start: 2, Step: 1, Hz: 1}, {Start: 4, Step: -1, Hz: 1}, {Hz: math.NaN()}} {
		if Interpolate(make([]float32, 8), make([]float32, 10), 0, &g) {
			t.Errorf("%+v was taken", g)
		}
	}
}
