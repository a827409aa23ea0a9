package dropout

import (
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/rank"
)

const (
	// The noise on a rail spans at most railQuanta, or railNoiseShare of the lead's range.
	railQuanta, railNoiseShare = 8.5, 0.01
	// A rail lies railShare of the lead's range from its usual level, and railWidths of its own noise.
	railShare, railWidths = 0.25, 4
	// Without a step, a rail is reached within flankSeconds and lasts longer than the top of a wave.
	flankSeconds, waveSeconds = 0.05, 0.25
	// Or it lasts longer than the top of the baseline's wander, and lies wanderQuanta from the usual level.
	wanderSeconds, wanderQuanta = 1.5, 200
)

// A band is the values of a rail with its noise.
type band struct{ low, high float32 }

func (b band) level() float32 { return float32((b.low + b.high) / 2) }

func (b band) holds(v float32) bool { return v >= b.low && v <= b.high }

// restoreRail gives a value to the few missing samples beside one at the lower extreme. Formats
// such as WFDB's mark a missing sample by the lowest count, which noise on that rail reaches.
func (l *lead) restoreRail() {
	l.mended = append(l.mended[:0], l.raw...)
	x, low := l.mended, band{low: l.low, high: l.low + l.slack}
	for start := 0; start < len(x); start++ {
		end := start
		for end < len(x) && !finite(x[end]) {
			end++
		}
		if n := end - start; n > 0 && n < 2*l.least && (start > 0 && low.holds(x[start-1]) || end < len(x) && low.holds(x[end])) {
			for i := start; i < end; i++ {
				x[i] = low.low - l.quantum
			}
			l.low = low.low - l.quantum
		}
		start = end
	}
	l.x = x
}

// findRails lists the runs in which the lead stays at an extreme, with a little noise, and gives
// a cause to those that are fills. It adds the fills at other levels, and returns the lead's usual
// level outside the long stays at an extreme.
func (l *lead) findRails(origin int64) (usual float32) {
	width := max(railQuanta*l.quantum, railNoiseShare*(l.high-l.low))
	bands := [2]band{{low: l.low, high: l.low + width}, {low: l.high - width, high: l.high}}
	l.rails = l.rails[:0]
	if l.high-l.low > railWidths*width {
		l.rails = l.appendStays(l.appendStays(l.rails, bands[0]), bands[1])
	}
	usual = l.usualLevel()
	for i := range l.rails {
		if r := &l.rails[i]; l.railFilled(*r, usual, width) {
			v := l.x[r.end-1]
			r.cause, r.band = clipped, band{v - width, v + width}
		}
	}
	l.findStuck(usual)
	l.carryRail(origin)
	return usual
}

// carryRail goes on with the rail that the block before ended on, and notes the one that this
// block ends on. A block may hold nothing but the rail, and so not show it to be one.
func (l *lead) carryRail(origin int64) {
	if at := int(l.before.railedUntil - origin - 1); at >= 0 {
		r := l.bridged(l.stay(at, l.before.railed.band))
		r.cause = l.before.railed.cause
		l.rails = append(l.rails, r)
	}
	l.after = legacy{quantum: l.quantum}
	for _, r := range l.rails {
		if r.cause != "" && r.end == len(l.x) {
			l.after.railed, l.after.railedUntil = r, origin+int64(r.end)
		}
	}
}

// appendStays appends the runs of at least leastSeconds within a band.
func (l *lead) appendStays(runs []run, b band) []run {
	for i := 0; i+l.stride < len(l.x); i += l.stride {
		if !b.holds(l.x[i]) || !b.holds(l.x[i+l.stride]) {
			continue
		}
		r := l.stay(i, b)
		if r.samples() >= l.least {
			runs = append(runs, r)
		}
		i = (r.end - 1) / l.stride * l.stride
	}
	return runs
}

// stay returns the run within a band around a sample that is in it.
func (l *lead) stay(at int, b band) run {
	r := run{start: at, end: at + 1, band: b}
	for r.start > 0 && b.holds(l.x[r.start-1]) {
		r.start--
	}
	for r.end < len(l.x) && b.holds(l.x[r.end]) {
		r.end++
	}
	return r
}

// usualLevel estimates the median of the lead outside its long stays at an extreme, or gives NaN.
func (l *lead) usualLevel() float32 {
	long := slices.DeleteFunc(slices.Clone(l.rails), func(r run) bool { return r.samples() < l.samples(heldSeconds) || !l.waveless(r) })
	l.levels = l.levels[:0]
	for i := 0; i < len(l.x); i += len(l.x)/quantumProbes + 1 {
		if finite(l.x[i]) && !slices.ContainsFunc(long, func(r run) bool { return r.start <= i && i < r.end }) {
			l.levels = append(l.levels, l.x[i])
		}
	}
	if len(l.levels) == 0 {
		return nan
	}
	return rank.Median(l.levels)
}

// middle returns the half of a run that is clear of its flanks.
func (l *lead) middle(r run) []float32 { return l.x[r.start+r.samples()/4 : r.end-r.samples()/4] }

// waveless reports whether a stay holds nothing but noise, which spans few of its own steps.
// A fill far from the signal can make the range so wide that a whole ECG fits in a band.
func (l *lead) waveless(r run) bool {
	const mostSteps = 12
	x := l.middle(r)
	var travel float64
	low, high := r.band.high, r.band.low
	for i, v := range x {
		if r.band.holds(v) { // and so is no wild sample
			if low, high = min(low, v), max(high, v); i > 0 && r.band.holds(x[i-1]) {
				travel += float64(abs(v - x[i-1]))
			}
		}
	}
	span := high - low
	return span <= 2*l.slack || float64(span)*float64(len(x)) <= mostSteps*travel
}

// railFilled judges a stay at an extreme, whose noise spans at most a width.
func (l *lead) railFilled(r run, usual, width float32) bool {
	x := l.middle(r)
	distance := abs(x[0] - usual)
	// Without noise it is a straight run, and is judged as one.
	if !(distance > railWidths*width) || slices.Min(x) == slices.Max(x) || !l.waveless(r) {
		return false
	}
	steps, far := l.steps(r, width), distance > railShare*(l.high-l.low)
	if steps > 0 {
		return far || steps == 2
	}
	flank := l.samples(flankSeconds)
	steep := func(i int) bool { return i < 0 || i >= len(l.x) || abs(l.x[i]-x[0]) > railWidths*width }
	return far && l.turns(r.start, r.end) >= r.samples()/8 &&
		(r.samples() >= l.samples(waveSeconds) && steep(r.start-flank) && steep(r.end+flank) ||
			r.samples() >= l.samples(wanderSeconds) && distance > wanderQuanta*l.quantum)
}

// atRail reports whether a straight run is level, at an extreme that is far from the usual level.
func (l *lead) atRail(r run, usual float32) bool {
	v := l.x[(r.start+r.end)/2]
	return !l.sloped(r) && min(v-l.low, l.high-v) <= l.slack && abs(v-usual) > max(railShare*(l.high-l.low), railWidths*l.slack)
}
