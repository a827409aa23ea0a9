package dropout

import (
	"math"

	"github.com/keybeat/keybeat/internal/analysis/rank"
)

// A run is a stretch of a block in which a lead keeps to a straight line or to a rail.
type run struct {
	start, end int
	// steps is the number of its edges at which the signal jumps.
	steps int
	// cause is empty unless the run is a fill.
	cause string
	// band holds the values of a run that is not straight but keeps to a level.
	band band
}

// edges returns the first and the last sample, each with the direction that leads out of the run.
func (r run) edges() [2][2]int { return [2][2]int{{r.start, -1}, {r.end - 1, 1}} }

func (r run) samples() int { return r.end - r.start }

const (
	// quantumProbes steps are looked at in a block, and the quantum is their quantile at quantumShare.
	quantumProbes, quantumShare = 512, 0.05
	// slackQuanta lies between the one quantum that rounding explains and the two that noise gives.
	slackQuanta = 1.75
	// roundingShare of a value is a few times float32's rounding.
	roundingShare = 1.0 / (1 << 22)
)

// measure sets the quantum, the slack and the extremes. Where the file's own quantum is far
// below the noise, as with floats, a small share of the usual step stands in for it. It reports
// whether every sample is finite.
func (l *lead) measure() (whole bool) {
	x, steps, levels := l.x, l.scratch[:0], l.levels[:0]
	cell := len(x)/quantumProbes + 1
	for from := 1; from < len(x); from += cell {
		if finite(x[from]) {
			levels = append(levels, abs(x[from]))
		}
		for i := from; i < min(from+cell, len(x)); i++ {
			if step := abs(x[i] - x[i-1]); step > 0 && finite(step) {
				steps = append(steps, step)
				break
			}
		}
	}
	if l.scratch, l.levels = steps, levels; len(steps) > 0 {
		l.quantum = rank.Quantile(steps, quantumShare)
	}
	if l.slack = slackQuanta * l.quantum; len(levels) > 0 {
		l.slack = max(l.slack, l.quantum+float32(roundingShare*rank.Quantile(levels, 0.9)))
	}
	low, high := float32(math.MaxFloat32), float32(-math.MaxFloat32)
	whole = true
	for _, v := range x {
		switch {
		case v >= low && v <= high:
		case finite(v):
			low, high = min(low, v), max(high, v)
		default:
			whole = false
		}
	}
	l.low, l.high = low, high
	return whole
}

// findRuns lists the straight runs of at least leastSeconds. Each holds two probes in a row,
// so a live signal is looked at in only a few samples of each stride.
func (l *lead) findRuns() {
	x, stride, slack := l.x, l.stride, l.slack
	l.runs = l.runs[:0]
	for i := 0; i+stride < len(x); i += stride {
		w := x[i : i+stride+1]
		if first, last := w[1]-w[0], w[stride]-w[stride-1]; !(abs(first-last)+abs(w[2]-w[0]-(w[stride]-w[stride-2])) <= 2*slack) {
			continue
		}
		if r := l.grow(i); r.samples() >= l.least {
			r.steps = l.steps(r, 2*slack)
			l.runs = append(l.runs, r)
			i = max(i, (r.end-1)/stride*stride)
		}
	}
}

// lags are odd, since two samples that a line puts halfway between two levels, and that may
// be rounded either way, are an even number apart.
var lags = [...]int{1, 3, 9, 27, 81, 243, 729, 2187}

// A ruler tests whether samples are a rounded line. If they are, all their differences at one
// lag lie within a quantum of each other, whatever the slope.
type ruler struct {
	low, high [len(lags)]float32
	used      int
}

// admits takes in sample i of x, which lies beside so many samples that were admitted. Those
// are toward the start of x if side is -1, and toward its end if it is 1.
func (r *ruler) admits(x []float32, i, side, admitted int, slack float32) bool {
	before := *r
	for k := 0; k < len(lags) && lags[k] <= admitted; k++ {
		d := x[i+side*lags[k]] - x[i]
		if side < 0 {
			d = -d
		}
		switch {
		case k == r.used:
			r.low[k], r.high[k], r.used = d, d, k+1
		case d < r.low[k]:
			r.low[k] = d
		case d > r.high[k]:
			r.high[k] = d
		}
		if !finite(d) || r.high[k]-r.low[k] > slack {
			*r = before
			return false
		}
	}
	return true
}

// grow returns the straight run that goes on from a sample as far as it can, and then back.
func (l *lead) grow(from int) run {
	var ruler ruler
	r := run{start: from, end: from + 1}
	for r.end < len(l.x) && ruler.admits(l.x, r.end, -1, r.samples(), l.slack) {
		r.end++
	}
	for r.start > 0 && ruler.admits(l.x, r.start-1, 1, r.samples(), l.slack) {
		r.start--
	}
	return r
}

// rise returns how many quanta lie between the ends of a straight run.
func (l *lead) rise(r run) float32 { return abs(l.x[r.end-1]-l.x[r.start]) / l.quantum }

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }

func finite(v float32) bool { return abs(v) <= math.MaxFloat32 }
