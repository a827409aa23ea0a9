package dropout

import (
	"math"

	"github.com/keybeat/keybeat/internal/analysis/rank"
	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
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
// below the noise, as with floats, a small share of the usual step stands in for it.
func (l *lead) measure() {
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
	l.scratch, l.levels = steps, levels
	if l.quantum, l.still = l.before.quantum, len(steps) == 0; !l.still {
		l.quantum = rank.Quantile(steps, quantumShare)
	}
	if l.slack = slackQuanta * l.quantum; len(levels) > 0 {
		l.slack = max(l.slack, l.quantum+float32(roundingShare*rank.Quantile(levels, 0.9)))
	}
	l.low, l.high, l.whole = vec.Extremes(x)
}

// findRuns lists the straight runs of at least leastSeconds. Each holds two probes in a row,
// so a live signal is looked at in only a few samples of each stride.
func (l *lead) findRuns() {
	l.runs, l.starts = l.runs[:0], calmProbes(l.starts, l.x, l.stride, 2*l.slack)
	next := 0
	for _, i := range l.starts {
		// A run that is long enough reaches the probe before or the one after.
		if i < next || min(spread(l.x[max(i-l.stride, 0):i+1]), spread(l.x[i:i+l.stride+1])) > math.Float32bits(l.slack) {
			continue
		}
		if r := l.grow(i); r.samples() >= l.least {
			r.steps = l.steps(r, 2*l.slack)
			l.runs = append(l.runs, r)
			next = (r.end-1)/l.stride*l.stride + 1
		}
	}
}

// calmProbes returns, in the memory of dst, the probes from which x leaves much as it arrives
// at the next. Noise decides that for many, so it is written to need no branch.
func calmProbes(dst []int, x []float32, stride int, limit float32) []int {
	dst = reuse.Resize(dst, len(x)/stride)
	n := 0
	for i := 0; i+stride < len(x); i += stride {
		first, last := (*[3]float32)(x[i:]), (*[3]float32)(x[i+stride-2:])
		calm := 0
		if abs(first[1]-first[0]-(last[2]-last[1]))+abs(first[2]-first[0]-(last[2]-last[0])) <= limit {
			calm = 1
		}
		dst[n] = i
		n += calm
	}
	return dst[:n]
}

// spread returns the bits of how far the first few differences of x lie from the very first, at
// most. Those of a straight run lie within the slack. The bits compare as the values do.
func spread(x []float32) (most uint32) {
	const mostSamples = 7
	x = x[:min(len(x), mostSamples)]
	for i := 2; i < len(x); i++ {
		most = max(most, math.Float32bits(x[i]-x[i-1]-(x[1]-x[0]))&^(1<<31))
	}
	return most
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
	var differences [len(lags)]float32
	n := 0
	for ; n < len(lags) && lags[n] <= admitted; n++ {
		d := x[i+side*lags[n]] - x[i]
		if side < 0 {
			d = -d
		}
		if !finite(d) || n < r.used && (d-r.low[n] > slack || r.high[n]-d > slack) {
			return false
		}
		differences[n] = d
	}
	for k, d := range differences[:n] {
		switch {
		case k == r.used:
			r.low[k], r.high[k], r.used = d, d, k+1
		case d < r.low[k]:
			r.low[k] = d
		case d > r.high[k]:
			r.high[k] = d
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
