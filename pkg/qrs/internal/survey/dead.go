package survey

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// flatSeconds is longer than a coarsely quantised baseline stays on one
	// value between two beats.
	flatSeconds = 2.0
	// clippedSeconds is longer than a QRS complex, whose clipped top is still a beat.
	clippedSeconds = 0.25
	// railShare is how far, as a share of the lead's range, a rail lies at least
	// from the usual level. A baseline without noise may be an extreme too.
	railShare = 0.25
)

// deadSpans appends the missing, flat and clipped spans of x to dead, in order.
func deadSpans(dead []ecg.Gap, x []float32, hz float64) []ecg.Gap {
	dead, low, high := missingSpans(dead, x)
	runs := constantRuns(x, max(1, int(clippedSeconds*hz/2)))
	if len(runs) == 0 {
		return dead
	}
	flat := int64(flatSeconds * hz)
	level := usualLevel(x, runs, flat)
	for _, run := range runs {
		if v := x[run.Start]; (v == low || v == high) && vec.Abs(v-level) > railShare*(high-low) {
			dead = append(dead, ecg.Gap{Span: run, Cause: Clipped})
		} else if run.End-run.Start >= flat || low == high {
			dead = append(dead, ecg.Gap{Span: run, Cause: Flat})
		}
	}
	slices.SortFunc(dead, func(a, b ecg.Gap) int { return cmp.Compare(a.Start, b.Start) })
	return dead
}

// missingSpans appends the spans of x that are not finite, and returns the range of the rest.
func missingSpans(dead []ecg.Gap, x []float32) (spans []ecg.Gap, low, high float32) {
	const chunk = 512
	low, high = math.MaxFloat32, -math.MaxFloat32
	for start := 0; start < len(x); start += chunk {
		part := x[start:min(start+chunk, len(x))]
		if l, h, finite := vec.Range(part); finite {
			low, high = min(low, l), max(high, h)
			continue
		}
		for i, v := range part {
			switch at, n := int64(start+i), len(dead); {
			case vec.Finite(v):
				low, high = min(low, v), max(high, v)
			case n > 0 && dead[n-1].End == at:
				dead[n-1].End++
			default:
				dead = append(dead, ecg.Gap{Span: ecg.Span{Start: at, End: at + 1}, Cause: Missing})
			}
		}
	}
	return dead, low, high
}

// constantRuns returns the runs of one finite value that are at least two
// strides long. Each holds two probes, so a live signal is only looked at once a stride.
func constantRuns(x []float32, stride int) []ecg.Span {
	var runs []ecg.Span
	for i := 0; i+stride < len(x); i += stride {
		v := x[i]
		if v != x[i+stride] || !vec.Finite(v) {
			continue
		}
		start, end := i, i
		for start > 0 && x[start-1] == v {
			start--
		}
		for end < len(x) && x[end] == v {
			end++
		}
		if end-start >= 2*stride {
			runs = append(runs, ecg.Span{Start: int64(start), End: int64(end)})
			i = end - stride
		}
	}
	return runs
}

// usualLevel estimates the median of x outside its long runs, or gives NaN.
func usualLevel(x []float32, runs []ecg.Span, long int64) float32 {
	var probes []float32
	for i := 0; i < len(x); i += len(x)/512 + 1 {
		for len(runs) > 0 && (runs[0].End <= int64(i) || runs[0].End-runs[0].Start < long) {
			runs = runs[1:]
		}
		if vec.Finite(x[i]) && (len(runs) == 0 || int64(i) < runs[0].Start) {
			probes = append(probes, x[i])
		}
	}
	if len(probes) == 0 {
		return float32(math.NaN())
	}
	return numeric.Median(probes)
}
