package qrs

import (
	"math"

	"github.com/keybeat/keybeat/pkg/dsp"
)

// Waves are the boundaries of one beat in one lead, as times from its
// fiducial point. They are always in order, whatever the signal.
type Waves struct {
	// OnsetSeconds and OffsetSeconds bound the QRS complex.
	OnsetSeconds, OffsetSeconds float64
	TOffsetSeconds              float64
	// HasP tells whether a P wave precedes the complex.
	HasP bool
}

// The delineator works on a grid of its own, whatever the record's rate.
const (
	gridSeconds = 0.004
	gridCentre  = 130
	gridLen     = gridCentre + 200
)

// gridSteps converts a time, which may be anything, to at most most steps.
func gridSteps(seconds float64, most int) int {
	if !(seconds > 0) {
		return 0
	}
	return int(min(seconds/gridSeconds, float64(most)))
}

// Delineate finds the waves of the beat at the centre of w, a window of a
// signal from dsp.Clean. The intervals to the beats before and after it limit
// the search; pass NaN for one that is unknown. Gain and polarity do not matter.
func Delineate(w dsp.Window, lead int, preSeconds, postSeconds float64) Waves {
	if !(preSeconds > 0) {
		preSeconds = 1
	}
	if !(postSeconds > 0) {
		postSeconds = 1
	}
	var g waveGrid
	w.Sample(g.x[:], lead, -gridCentre*gridSeconds, gridSeconds)
	g.prepare()
	onset, offset := g.boundQRS()
	seconds := func(at int) float64 { return float64(float64(at-gridCentre) * gridSeconds) }
	return Waves{
		OnsetSeconds: seconds(onset), OffsetSeconds: seconds(offset),
		TOffsetSeconds: seconds(g.endT(offset, preSeconds, postSeconds)),
		HasP:           g.hasP(onset, preSeconds),
	}
}

// A waveGrid is one beat of one lead.
type waveGrid struct {
	x [gridLen]float32
	// sums[i] is the sum of x[:i].
	sums [gridLen + 1]float64
	// height is the largest amplitude of the QRS complex.
	height float32
}

func (g *waveGrid) prepare() {
	for i, v := range &g.x {
		g.sums[i+1] = g.sums[i] + float64(v)
	}
	for _, v := range g.x[gridCentre-coreReach : gridCentre+coreReach] {
		g.height = max(g.height, magnitude(v))
	}
}

// mean averages the signal over reach steps on each side.
func (g *waveGrid) mean(at, reach int) float32 {
	return float32((g.sums[at+reach+1] - g.sums[at-reach]) / float64(2*reach+1))
}

func (g *waveGrid) slope(at int) float32 { return magnitude(g.x[at+1] - g.x[at-1]) }

func magnitude(x float32) float32 { return float32(math.Abs(float64(x))) }

const (
	// A complex lasts while its slope exceeds a share of the steepest plus
	// noiseFactor times the noise, or it stands above raisedShare of its
	// height, with lulls of at most quietSteps.
	onsetShare, offsetShare = 0.06, 0.08
	noiseFactor             = 1.5
	raisedShare             = 0.4
	quietSteps              = 4
	// pShare is the least height of a P wave, as a share of the complex's.
	pShare = 0.02
	// How many steps from the fiducial point the steepest slope, the onset and
	// the offset may lie.
	coreReach, onsetReach, offsetReach = 18, 35, 42
)

// boundQRS walks out from the steepest slope on each side until the signal is
// quiet and near the baseline.
func (g *waveGrid) boundQRS() (onset, offset int) {
	steepest := gridCentre
	for at := gridCentre - coreReach; at <= gridCentre+coreReach; at++ {
		if g.slope(at) > g.slope(steepest) {
			steepest = at
		}
	}
	// The calmest of a few stretches outside the complex shows the noise.
	noise := g.slope(steepest) / 4
	for _, start := range [...]int{-90, -65, offsetReach, 100} {
		var sum float32
		for at := range 25 {
			sum += g.slope(gridCentre + start + at)
		}
		noise = min(noise, sum/25)
	}
	walk := func(from, direction, limit int, share float32) int {
		threshold := float32(share*g.slope(steepest)) + float32(noiseFactor*noise)
		last := from
		for at := from; at != limit && (at-last)*direction <= quietSteps; at += direction {
			if g.slope(at) > threshold || magnitude(g.x[at]) > raisedShare*g.height && (at-gridCentre)*direction < coreReach {
				last = at
			}
		}
		return last + direction
	}
	return walk(min(steepest, gridCentre), -1, gridCentre-onsetReach, onsetShare),
		walk(max(steepest, gridCentre), 1, gridCentre+offsetReach, offsetShare)
}

// endT finds the T wave's last large lobe, and its end as the point that the
// signal before it stands farthest from, by area.
func (g *waveGrid) endT(offset int, preSeconds, postSeconds float64) int {
	const smooth, areaSteps, longestFall = 4, 32, 45
	first := offset + 15
	// The QT interval grows with the root of the cycle, and ends before the next P wave.
	reach := min(float64(0.53*math.Sqrt((preSeconds+postSeconds)/2)), max(float64(0.65*postSeconds), postSeconds-0.24))
	last := max(first+10, gridCentre+gridSteps(reach, gridLen-gridCentre-smooth-1))
	peak, top := first, float32(0)
	for at := first; at <= last-8; at++ {
		if v := magnitude(g.mean(at, smooth)); v > top {
			peak, top = at, v
		}
	}
	sign := float32(math.Copysign(1, float64(g.mean(peak, smooth))))
	// A biphasic wave ends with its second lobe.
	second, rebound := peak, top/2
	for at := peak; at <= min(peak+longestFall, last-8); at++ {
		if v := -sign * g.mean(at, smooth); v > rebound {
			second, rebound = at, v
		}
	}
	if second != peak {
		peak, sign = second, -sign
	}
	end, largest := peak+1, float32(math.Inf(-1))
	for at := peak + 1; at <= min(peak+longestFall, last); at++ {
		if area := sign * (g.mean(at-areaSteps/2, areaSteps/2) - g.mean(at, 2)); area > largest {
			end, largest = at, area
		}
	}
	return end
}

// hasP looks for a bump as wide as a P wave between the last T wave and the
// complex, which stands out from both the complex's height and the noise.
func (g *waveGrid) hasP(onset int, preSeconds float64) bool {
	const halfWidth, longestPR = 11, 65
	afterT := gridCentre - gridSteps(preSeconds-float64(0.36*math.Sqrt(preSeconds)), gridCentre)
	first, last := max(onset-longestPR, afterT), onset-halfWidth-1
	var bump, roughness float32
	for at := first; at <= last; at++ {
		here := g.mean(at, 2)
		left, right := here-g.mean(at-halfWidth, 2), here-g.mean(at+halfWidth, 2)
		if left > 0 == (right > 0) {
			bump = max(bump, min(magnitude(left), magnitude(right)))
		}
		roughness += magnitude(g.x[at] - g.mean(at, 3))
	}
	return bump > pShare*g.height && bump*float32(last-first+1) > 4*roughness
}
