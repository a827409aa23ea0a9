// Package measure computes the feature vectors of the adaptive method.
// Products are converted before they are added, as in package exact.
package measure

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/parallel"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// Vectors returns a row a beat of t, and spoils the waves.
func Vectors(t ecg.Timeline, w *Waves) ecg.Vectors {
	v := ecg.NewVectors(len(t.Beats), column.Dim)
	if len(t.Beats) == 0 {
		return v
	}
	r := newRhythm(t)
	w.weighLeads()
	d := newDominant(w, r)
	describeShapes(v, w, d)
	whiten(v, d.sinus)
	r.describe(v, d.usual)
	return v
}

// tiny keeps a quotient or a logarithm defined.
const tiny = 1e-9

// spread returns at most most numbers below n, evenly spread. Each is drawn
// from its own stretch, so that bigeminy cannot keep step with them.
func spread(n, most int) []int {
	picked := make([]int, min(n, most))
	for k := range picked {
		from, to := k*n/len(picked), (k+1)*n/len(picked)
		picked[k] = from + int(uint32(k)*0x9e3779b9>>8)%(to-from)
	}
	return picked
}

// quantile estimates a quantile of n values from a sample. It skips negative
// values, and is 0 if none is left.
func quantile(n int, q float32, value func(i int) float32) float32 {
	var values []float32
	for _, i := range spread(n, 2048) {
		if v := value(i); v >= 0 {
			values = append(values, v)
		}
	}
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[int(q*float32(len(values)))]
}

// around returns, for each i, the median of x[i-reach : i+reach+1], with x
// mirrored at its ends. The reach is at most 15.
func around(x []float32, reach int) []float32 {
	last := len(x) - 1
	padded := make([]float32, len(x)+2*reach)
	copy(padded[reach:], x)
	for k := 1; k <= reach; k++ {
		padded[reach-k], padded[reach+last+k] = x[min(k, last)], x[max(last-k, 0)]
	}
	medians := make([]float32, len(x))
	vec.Median(medians, padded, 2*reach+1)
	return medians
}

// grain is the fewest beats that are worth a goroutine.
const grain = 8192

// each calls do for each i below n, in any order and perhaps at once.
func each(n int, do func(i int)) {
	parallel.Ranges(n, grain, func(start, end int) {
		for i := start; i < end; i++ {
			do(i)
		}
	})
}

// series returns value(i) for each i below n, computed as by each.
func series(n int, value func(i int) float32) []float32 {
	x := make([]float32, n)
	each(n, func(i int) { x[i] = value(i) })
	return x
}

func energy(x []float32) float32 { return exact.Dot(x, x) }

func squaredDistance(a, b []float32) (sum float32) {
	for i, v := range b[:len(a)] {
		sum += square(a[i] - v)
	}
	return sum
}

func scale(x []float32, by float32) {
	for i := range x {
		x[i] *= by
	}
}

func square(x float32) float32 { return float32(x * x) }

// below is near 1 for an x well within ±limit, and falls fast beyond it.
func below(x, limit float32) float32 { return 1 / (1 + square(square(x/limit))) }

// saturate follows x near 0 and levels off at ±1.
func saturate(x float32) float32 { return x / vec.Sqrt(1+square(x)) }

// root4 returns the fourth root of x.
func root4(x float32) float32 { return vec.Sqrt(vec.Sqrt(x)) }

// logLength turns a ratio of energies into a column of about the others' range.
func logLength(ratio float32) float32 { return float32(exact.Log(ratio) / 4) }
