package ecgtext

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// A pace is how a time column advances, in seconds.
type pace struct {
	hz float64
	// longest is the longest step from one time to the next that is no gap.
	longest float64
	// scatter is how far the times lie from a straight line, and doubt the
	// relative error of hz that this leaves.
	scatter, doubt float64
}

// plausible reports whether an ECG could have this rate. The range is narrower
// than the factor between two units of time, so at most one unit fits it.
func plausible(hz float64) bool { return hz >= 20 && hz <= 4*ecg.MaxHz }

func differences(values []float64) []float64 {
	steps := make([]float64, max(0, len(values)-1))
	for i := range steps {
		steps[i] = values[i+1] - values[i]
	}
	return steps
}

// roughStep returns the usual time from row to row, whatever the rounding,
// jitter and gaps: the median over eighths of the rows. It is 0 if there is none.
func roughStep(times []float64) float64 {
	for parts := 8; parts >= 1; parts /= 2 {
		var steps []float64
		for width, i := max(1, (len(times)-1)/parts), 0; i+width < len(times); i += width {
			steps = append(steps, (times[i+width]-times[i])/float64(width))
		}
		if median := numeric.Median(steps); median != 0 {
			return median
		}
	}
	return 0
}

// quantum returns the power of ten to which steps are rounded, or 0.
func quantum(positive []float64) float64 {
	for _, q := range []float64{1, 0.1, 0.01, 1e-3, 1e-4} {
		if !slices.ContainsFunc(positive, func(d float64) bool { return d < q/2 || math.Abs(math.Remainder(d, q)) > 2e-6 }) {
			return q
		}
	}
	return 0
}

// stall is how long a computer may stop and then catch up, losing nothing.
const stall = 0.1

// measurePace finds the rate of rows with these times. Times are of three
// sorts: a sample clock, perhaps rounded; one time for a second or a packet of
// rows; or the moments at which a computer received the rows.
func measurePace(times []float64) pace {
	steps := differences(times)
	slices.Sort(steps)
	firstZero, _ := slices.BinarySearch(steps, 0)
	firstPositive, _ := slices.BinarySearch(steps, math.SmallestNonzeroFloat64)
	forward, positive := steps[firstZero:], steps[firstPositive:]
	if len(positive) == 0 {
		return pace{}
	}
	q, usual := quantum(slices.Compact(slices.Clone(positive))), forward[len(forward)/2]
	early, _ := slices.BinarySearch(forward, usual-max(1.01*q, usual/4))
	// Rows that arrive in bursts spend most of their time in the pauses between.
	firstPause, _ := slices.BinarySearch(forward, 3*usual)
	if pauses := forward[firstPause:]; usual > 0 && len(pauses) >= max(5, len(forward)/2000) {
		if pause := pauses[len(pauses)/2]; pause < 2 && pause*float64(len(pauses)) > usual*float64(firstPause) {
			return fit(times, max(3*pause, stall), false)
		}
	}
	if usual > 0 && early <= len(forward)/1000 {
		p := fit(times, usual+max(1.01*q, usual/2), false)
		// Steps of 1 and 2 ms are a rate below 1000 Hz if they alternate
		// evenly, and lost rows if they do not.
		if usual < 1.5*q && p.scatter > 0.35*q {
			if strict := fit(times, 1.5*q, false); strict.scatter < p.scatter/2 {
				p = strict
			}
		}
		if p.longest = 1.5 / p.hz; q > 0 {
			p.longest = max(p.longest, (math.Ceil(1/p.hz/q-1e-6)+0.5)*q)
		}
		return p
	}

	n := len(positive)
	median, long := positive[n/2], positive[n-1-max(n/200, min(2, n/4))]
	longest := max(3*long, stall)
	if usual == 0 && positive[n/20] > 0.6*median {
		if longest = 1.5 * median; positive[n*9/10]-positive[n/10] > median/100 {
			longest = max(longest, stall)
		}
	}
	return fit(times, longest, usual == 0)
}

// fit draws lines of one slope through the stretches between gaps. Of rows
// with one time only the first counts; if such groups are the rule, the first
// of a stretch is left out, since it may have begun before the stretch did.
func fit(times []float64, longest float64, grouped bool) pace {
	var xx, xy, yy, points, span float64
	for start, end := 0, 0; start < len(times); start = end {
		for end = start + 1; end < len(times) && times[end] >= times[end-1] && times[end]-times[end-1] <= longest; {
			end++
		}
		// Sums about a rough line keep their digits. The conversions keep them
		// the same on processors that fuse operations.
		var n, sx, sy, sxx, sxy, syy float64
		rough := (times[end-1] - times[start]) / float64(max(1, end-1-start))
		for i := start; i < end; i++ {
			if i == start && !grouped || i > start && times[i] > times[i-1] {
				x := float64(i - start)
				y := times[i] - times[start] - float64(rough*x)
				n, sx, sy = n+1, sx+x, sy+y
				sxx, sxy, syy = sxx+float64(x*x), sxy+float64(x*y), syy+float64(y*y)
			}
		}
		if n >= 2 {
			sxx, sxy, syy = sxx-sx*sx/n, sxy-sx*sy/n, syy-sy*sy/n
			xx, xy, yy = xx+sxx, xy+sxy+float64(rough*sxx), yy+syy-sxy*sxy/sxx
			points, span = points+n, max(span, times[end-1]-times[start])
		}
	}
	if xy <= 0 {
		return pace{}
	}
	p := pace{longest: longest, scatter: math.Sqrt(max(0, yy) / points)}
	p.doubt = 3 * p.scatter / span
	if grouped && points < 10 {
		p.doubt = max(p.doubt, xy/xx/span)
	}
	p.hz = roundest(xx/xy, p.doubt)
	return p
}

// roundest returns the number with the fewest decimals that is within a
// relative doubt of v.
func roundest(v, doubt float64) float64 {
	for _, scale := range tenths {
		if r := math.Round(v*scale) / scale; math.Abs(r-v) <= v*max(doubt, 1e-7) && r > 0 {
			return r
		}
	}
	return v
}
