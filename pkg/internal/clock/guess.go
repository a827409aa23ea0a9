package clock

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/numeric"
)

// RoughStep returns the usual time from row to row, whatever the rounding,
// jitter and a few jumps: the median over parts of the rows. It is 0 if there is none.
func RoughStep(times []float64) float64 {
	over := func(parts int) float64 {
		var steps []float64
		for width, i := max(1, (len(times)-1)/parts), 0; i+width < len(times); i += width {
			steps = append(steps, (times[i+width]-times[i])/float64(width))
		}
		return numeric.Median(steps)
	}
	// Long parts see through coarse stamps, and short ones through a clock that restarts often.
	step := 0.0
	for parts := 16; parts >= 1 && step == 0; parts /= 2 {
		step = over(parts)
	}
	if step <= 0 {
		return cmp.Or(over(512), step)
	}
	return step
}

// usualSteps returns the sample periods that a sample clock with these steps may
// have. Steps of 1 and 2 ms are a rate below 1000 Hz, or lost rows at 1000 Hz.
func usualSteps(steps []float64, quantum float64) []float64 {
	var some []float64
	for i := 0; i < len(steps); i += len(steps)/2000 | 1 {
		some = append(some, steps[i])
	}
	usual := numeric.Median(some)
	var sum, n float64
	for _, step := range steps {
		if math.Abs(step-usual) <= max(1.01*quantum, usual/4) {
			sum, n = sum+step, n+1
		}
	}
	switch {
	case 2*n < float64(len(steps)):
		return nil
	case usual > 0 && usual < 1.5*quantum:
		return []float64{usual, sum / n}
	}
	return []float64{sum / n}
}

// packetSteps returns the sample periods that the ends of packets suggest, over
// several distances: short ones seldom span a gap, and long ones even out jitter.
func packetSteps(t *Table, rough float64) (periods []float64) {
	var ends []int
	for i := 1; i < len(t.Rows); i++ {
		if t.step(i) > 0.75*rough {
			ends = append(ends, i-1)
		}
	}
	for apart := 1; apart <= len(ends)/3; apart *= 4 {
		var slopes []float64
		for i := 0; i+apart < len(ends); i += len(ends)/1000 | 1 {
			from, to := ends[i], ends[i+apart]
			slopes = append(slopes, (t.Rows[to].Time-t.Rows[from].Time)/float64(to-from))
		}
		periods = append(periods, mode(slopes))
	}
	return periods
}

// leadingStep returns the sample period if the rows of a packet share a stamp,
// and the time to the next follows the size of this packet more closely than
// that of the next, as it would if packets were stamped on arrival. Else it is 0.
func leadingStep(t *Table) float64 {
	var starts []int
	for i := 1; i < len(t.Rows); i++ {
		if t.step(i) != 0 {
			starts = append(starts, i)
		}
	}
	if len(starts) < 10 || 3*len(starts) > len(t.Rows) {
		return 0
	}
	var own, next []float64
	for i := 1; i+1 < len(starts); i++ {
		own = append(own, t.step(starts[i])/float64(starts[i]-starts[i-1]))
		next = append(next, t.step(starts[i])/float64(starts[i+1]-starts[i]))
	}
	// Lost packets lengthen both, so only the quotients that are short tell.
	period := numeric.Median(own)
	if period-numeric.Quantile(next, 0.1) > max(4*(period-numeric.Quantile(own, 0.1)), period/50) {
		return period
	}
	return 0
}

// mode returns the middle of the narrowest range that holds a third of the values.
func mode(values []float64) float64 {
	slices.Sort(values)
	best, n := 0, len(values)/3
	for i := range len(values) - n {
		if values[i+n]-values[i] < values[best+n]-values[best] {
			best = i
		}
	}
	return values[best+n/2]
}
