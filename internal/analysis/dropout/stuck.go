package dropout

import (
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/rank"
	"github.com/keybeat/keybeat/internal/base/vec"
)

const (
	// The noise of a stuck converter spans at most railQuanta, or stuckNoiseShare of a usual complex.
	stuckNoiseShare = 0.02
	// sideSeconds of signal on each side of a stay show the baseline and the live noise there.
	sideSeconds = 2
	// At the usual level, the shortest stay has stuckSeconds.
	stuckSeconds = 0.5
)

// A gauge gives the sizes by which a stay is judged. Unlike the lead's range, no wild sample changes them.
type gauge struct {
	// height is that of a usual complex, and width that of a stuck converter's noise.
	height, width float32
}

// far is the least distance of a rail from the baseline.
func (g gauge) far() float32 { return max(railShare*g.height, railWidths*g.width) }

// findStuck adds the fills in which the lead keeps to one level, with a little noise, whatever
// lies beyond that level. A pause does so too, but at the level and with the noise of the beats around it.
func (l *lead) findStuck(usual float32) {
	g := gauge{height: l.usualHeight()}
	g.width = max(railQuanta*l.quantum, stuckNoiseShare*g.height)
	l.stays = l.stays[:0]
	l.findStays(l.samples(stuckSeconds), g.width, band{nan, nan})
	l.findStays(l.least, g.width, band{usual - g.far(), usual + g.far()})
	first := len(l.rails)
	for _, r := range l.stays {
		if l.offBaseline(r, g) {
			l.addStuck(r, clipped)
		} else if r.samples() >= l.samples(stuckSeconds) && l.tooQuiet(r) {
			l.addStuck(r, flat)
		}
	}
	// Where the lead keeps coming back to a rail, the sides of a stay show no baseline.
	known := l.rails[first:]
	for _, r := range l.stays {
		if slices.ContainsFunc(known, func(k run) bool { return k.cause == clipped && k.band.holds(r.band.level()) }) &&
			l.stepsOver(r, g.width) > 0 && l.waveless(r) {
			l.addStuck(r, clipped)
		}
	}
}

// usualHeight returns the median span of a few windows, each long enough to hold a beat.
func (l *lead) usualHeight() float32 {
	const windows, windowSeconds = 9, 1.5
	l.levels = l.levels[:0]
	for k := range windows {
		from := k * len(l.x) / windows
		if low, high, _ := vec.Extremes(l.x[from:min(len(l.x), from+l.samples(windowSeconds))]); low <= high {
			l.levels = append(l.levels, high-low)
		}
	}
	return rank.Median(l.levels)
}

// findStays adds the stays of so many samples or more, but for those at the levels to skip.
// Each holds two probes in a row.
func (l *lead) findStays(least int, width float32, skip band) {
	x, stride := l.x, max(l.stride, least/2)
	for i := 0; ; i += stride {
		if i = nextLevelProbe(x, i, stride, width, skip); i+stride >= len(x) {
			return
		}
		var sum float32
		for _, v := range x[i : i+stride+1] {
			sum += v - x[i]
		}
		level := x[i] + sum/float32(stride+1)
		b := band{level - float32(width/2), level + float32(width/2)}
		if !b.holds(x[i]) {
			continue
		}
		r := l.bridged(l.stay(i, b))
		if r.samples() < least {
			continue
		}
		// Without noise it is a straight run, and is judged as one.
		if mid := l.middle(r); slices.ContainsFunc(mid, func(v float32) bool { return v != mid[0] }) {
			l.stays = append(l.stays, r)
		}
		i = max(i, (r.end-1)/stride*stride)
	}
}

// nextLevelProbe returns the first from i on at which x is much as it is on the way to the next,
// and is not at a level to skip. Without one, it returns the last probe or one beyond.
//
//go:noinline
func nextLevelProbe(x []float32, i, stride int, width float32, skip band) int {
	for ; i+stride < len(x); i += stride {
		v := x[i]
		if v >= skip.low && v <= skip.high {
			continue
		}
		if abs(v-x[i+stride]) <= width && abs(v-x[i+stride/2]) <= width {
			break
		}
	}
	return i
}

// bridged extends a stay over wild samples after which it goes on.
func (l *lead) bridged(r run) run {
	const mostWild = 3
	for at := r.end + 1; at <= r.end+mostWild && at < len(l.x); at++ {
		end := at
		for end < len(l.x) && r.band.holds(l.x[end]) {
			end++
		}
		if end-at >= l.least && finite(l.x[r.end]) {
			r.end, at = end, end
		}
	}
	return r
}

// addStuck makes a fill of a stay, unless it is part of one already.
func (l *lead) addStuck(r run, cause string) {
	if slices.ContainsFunc(l.rails, func(k run) bool { return k.cause != "" && k.start <= r.start+l.stride && r.end <= k.end+l.stride }) {
		return
	}
	if r.cause = cause; cause == clipped {
		r.start, r.end = l.overshoot(r, r.start, -1), l.overshoot(r, r.end-1, 1)+1
	}
	l.rails = append(l.rails, r)
}

// overshoot returns the last sample beyond a rail's edge that is nearer to the rail than to the signal after it.
func (l *lead) overshoot(r run, edge, side int) int {
	level, beyond := r.band.level(), l.x[min(max(edge+side*l.samples(stepSeconds), 0), len(l.x)-1)]
	for range l.samples(stepSeconds) {
		if i := edge + side; i < 0 || i >= len(l.x) || !(abs(l.x[i]-level) < abs(l.x[i]-beyond)) {
			break
		}
		edge += side
	}
	return edge
}

// baseline estimates the median of the signal on one side of a sample, or gives NaN.
func (l *lead) baseline(edge, side int) float32 {
	const probes = 24
	l.levels = l.levels[:0]
	for k := 1; k <= probes; k++ {
		if i := edge + side*(1+k*l.samples(sideSeconds)/probes); i >= 0 && i < len(l.x) && finite(l.x[i]) {
			l.levels = append(l.levels, l.x[i])
		}
	}
	if len(l.levels) < probes/4 {
		return nan
	}
	return rank.Median(l.levels)
}

// offBaseline reports whether a stay is a rail by its distance from the baseline on both sides.
// One side may be unknown or begin with a step, as it does where another fill follows.
func (l *lead) offBaseline(r run, g gauge) bool {
	steps, long := l.stepsOver(r, g.width), r.samples() >= l.samples(wanderSeconds)
	if r.samples() < l.samples(waveSeconds) && steps < 2 {
		return false
	}
	level, far := r.band.level(), false
	for _, edge := range r.edges() {
		at, side := edge[0], edge[1]
		stepped, distance := l.stepsAt(at, side, g.width), abs(l.baseline(at, side)-level)
		i := at + side*l.samples(flankSeconds)
		steep := stepped || i >= 0 && i < len(l.x) && abs(l.x[i]-level) > max(railWidths*g.width, railShare*distance)
		switch {
		case steep && distance > g.far(), long && distance > wanderQuanta/railQuanta*g.width:
			far = true
		case stepped, !finite(distance) && (long || steps > 0):
		default:
			return false
		}
	}
	return far && l.waveless(r) && (steps > 0 || l.turns(r.start, r.end) >= r.samples()/8)
}

// tooQuiet reports whether the noise on both sides of a stay is several times its own, right up
// to its edges. Noise is told from waves by how often it turns.
func (l *lead) tooQuiet(r run) bool {
	const comparedHz, times, nearShare, sideShare = 180, 4, 0.2, 0.3
	lag, x := max(1, int(l.hz/comparedHz+0.5)), l.middle(r)
	var level, deviation float32
	for _, v := range x {
		level += min(max(v, r.band.low), r.band.high) - r.band.low
	}
	level = r.band.low + level/float32(len(x))
	for _, v := range x {
		deviation += min(abs(v-level), r.band.high-r.band.low)
	}
	least, noisy := max(l.slack, times*deviation/float32(len(x))), false
	for _, edge := range r.edges() {
		near, _ := l.zigzags(edge[0], edge[1]*lag, l.samples(waveSeconds)/lag, least)
		if near < nearShare {
			return false
		}
		share, seen := l.zigzags(edge[0], edge[1]*lag, l.samples(sideSeconds)/lag, least)
		if share < sideShare {
			return false
		}
		noisy = noisy || 2*seen*lag >= l.samples(sideSeconds)
	}
	// A line that rises slowly keeps to a band too, but never turns.
	return noisy && l.turns(r.start, r.end) >= r.samples()/32
}

// zigzags takes up to n strides from a sample, and returns the share of those seen after which
// the signal turns back, by more than least both ways. The share of none is NaN.
func (l *lead) zigzags(from, stride, n int, least float32) (share float32, seen int) {
	turns := 0
	for i := from + stride; n > 0 && i+stride >= 0 && i+stride < len(l.x); i, n = i+stride, n-1 {
		if a, b := l.x[i]-l.x[i-stride], l.x[i]-l.x[i+stride]; finite(a - b) {
			if seen++; a > least && b > least || a < -least && b < -least {
				turns++
			}
		}
	}
	return float32(turns) / float32(seen), seen
}
