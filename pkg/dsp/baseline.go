package dsp

import (
	"math"

	"github.com/keybeat/keybeat/pkg/internal/vec"
)

const (
	// medianMaxHz bounds the rate of the first median. It is over twice the
	// low-pass's stop edge, and keeps the window within what vec.Median takes.
	medianMaxHz = 150.0
	// medianReachSeconds is half of the 200 ms window.
	medianReachSeconds = 0.1
	// coarsen is the ratio of the two windows, and so of the two medians' rates.
	coarsen = 3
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
	return &baseline{step: step, reach: max(coarsen, int(math.Round(medianReachSeconds*hz/float64(step))))}
}

// spacing is the number of samples between knots.
func (b *baseline) spacing() int { return coarsen * b.step }

// margin is the number of samples that remove needs on each side.
func (b *baseline) margin() int { return (coarsen+1)*b.reach*b.step + b.step }

// remove sets dst to x, less its margins, minus the baseline. The length of
// dst is a multiple of the spacing.
func (b *baseline) remove(dst, x []float32) {
	spacing, width := b.spacing(), 2*b.reach+1
	if b.in == nil {
		knots := len(dst)/spacing + 1
		b.knot = make([]float32, knots)
		b.mid = make([]float32, (knots+width-2)*coarsen+1)
		b.in = make([]float32, len(b.mid)+width-1)
	}
	pick(b.in, x[b.step:], b.step)
	vec.Median(b.mid, b.in, width)
	coarse := b.in[:len(b.knot)+width-1]
	pick(coarse, b.mid, coarsen)
	vec.Median(b.knot, coarse, width)

	x = x[b.margin():]
	for k, from := range b.knot[:len(b.knot)-1] {
		slope := (b.knot[k+1] - from) / float32(spacing)
		for j := range spacing {
			i := k*spacing + j
			dst[i] = x[i] - (from + float32(slope*float32(j)))
		}
	}
}

// pick copies every step-th sample. A missing one gives way to a close
// successor or else to +Inf and -Inf in turn, which cancel in a median: so each
// median is that of the samples present, and infinite if there are none.
func pick(dst, x []float32, step int) {
	filler := float32(math.Inf(1))
	for i := range dst {
		v := x[i*step]
		for j := i*step + 1; !vec.Finite(v) && j < min(len(x), (i+1)*step); j++ {
			v = x[j]
		}
		if !vec.Finite(v) {
			v, filler = filler, -filler
		}
		dst[i] = v
	}
}
