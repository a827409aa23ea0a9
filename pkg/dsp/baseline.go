package dsp

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
)

const (
	// medianMaxHz bounds the rate of the first median. It keeps the window
	// within what vec.Median takes.
	medianMaxHz = 150.0
	// medianReachSeconds is half of the 200 ms window.
	medianReachSeconds = 0.1
	// coarsen is the ratio of the two windows, and so of the two medians' rates.
	coarsen = 3
	// knotsPerBlock makes a block long beside its margins, yet small in the cache.
	knotsPerBlock = 2048
)

// A baseline estimates the wander of a low-passed signal by a 200 ms median of
// every step-th sample, then a 600 ms median of every third of those results,
// which gives a knot each 20 to 60 ms.
type baseline struct {
	step, reach   int
	in, mid, knot []float32
}

func newBaseline(hz float64) *baseline {
	step := int(math.Ceil(hz / medianMaxHz))
	reach := max(coarsen, int(math.Round(medianReachSeconds*hz/float64(step))))
	mid := coarsen*(knotsPerBlock+2*reach) + 1
	return &baseline{
		step: step, reach: reach,
		in: make([]float32, mid+2*reach), mid: make([]float32, mid), knot: make([]float32, knotsPerBlock+1),
	}
}

// spacing is the number of samples between knots.
func (b *baseline) spacing() int { return coarsen * b.step }

// margin is the number of samples that remove needs on each side.
func (b *baseline) margin() int { return (coarsen+1)*b.reach*b.step + b.step }

// remove sets dst to x, less its margins, minus the baseline. The length of
// dst is knotsPerBlock times the spacing. whole says that no sample is missing.
func (b *baseline) remove(dst, x []float32, whole bool) {
	spacing, width := b.spacing(), 2*b.reach+1
	pick := pickPresent
	if whole {
		pick = pickEvery
	}
	pick(b.in, x[b.step:], b.step)
	vec.Median(b.mid, b.in, width)
	coarse := b.in[:len(b.knot)+width-1]
	pick(coarse, b.mid, coarsen)
	vec.Median(b.knot, coarse, width)
	vec.Detrend(dst, x[b.margin():], b.knot, spacing)
}

// pickEvery copies every step-th sample.
func pickEvery(dst, x []float32, step int) {
	for i := range dst {
		dst[i] = x[i*step]
	}
}

// pickPresent is pickEvery, except that a missing sample gives way to a close
// successor or else to +Inf and -Inf in turn, which cancel in a median: so each
// median is that of the samples present, and infinite if there are none.
func pickPresent(dst, x []float32, step int) {
	filler := float32(math.Inf(1))
	for i := range dst {
		v := x[i*step]
		if !vec.Finite(v) {
			near := x[i*step : min(len(x), (i+1)*step)]
			if j := slices.IndexFunc(near, vec.Finite); j >= 0 {
				v = near[j]
			} else {
				v, filler = filler, -filler
			}
		}
		dst[i] = v
	}
}
