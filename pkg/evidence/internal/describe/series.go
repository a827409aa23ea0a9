package describe

import (
	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// tiny keeps a quotient finite, and is far below any signal in any unit.
const tiny = 1e-12

// logRatio returns the logarithm of a/b, to which floor is added first.
func logRatio(a, b, floor float32) float32 { return exact.Log(min(a/(b+tiny), 1e6) + floor) }

// cosine returns that of the angle between a and the start of b.
func cosine(a, b []float32) float32 {
	return cosineOf(numeric.Dot(a, b), exact.Energy(a), exact.Energy(b[:len(a)]))
}

// cosineOf is the cosine of two waves with this dot product and these energies.
func cosineOf(dot, a, b float32) float32 { return dot / (float32(exact.Root(a)*exact.Root(b)) + tiny) }

// likeness spreads out the cosines near 1, which noise in the training would blur.
func likeness(cosine float32) float32 { return -exact.Log(max(1.05-cosine, 0.05)) }

// rms returns the root of the mean square of x, or 0 if it is empty.
func rms(x []float32) float32 { return exact.Root(exact.Energy(x) / float32(max(len(x), 1))) }

// peak returns the greatest magnitude in x, or 0 if it is empty.
func peak(x []float32) float32 {
	if len(x) == 0 {
		return 0
	}
	low, high, _ := vec.Range(x)
	return max(high, -low)
}

// part returns the values from one index up to another, as far as x has them.
func part(x []float32, from, to int) []float32 {
	from = max(0, min(from, len(x)))
	return x[from:max(from, min(to, len(x)))]
}

// difference sets dst[i] to x[i+reach] − x[i−reach], and to 0 at the ends.
func difference(dst, x []float32, reach int) []float32 {
	dst = reuse.Resize(dst, len(x))
	if inner := part(dst, reach, len(x)-reach); len(inner) > 0 {
		vec.Combine(inner, x, []float32{-1, 1}, 2*reach)
	}
	clear(part(dst, 0, reach))
	clear(part(dst, len(x)-reach, len(x)))
	return dst
}
