package plausible

import (
	"fmt"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/rank"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// Hardly a patient keeps to a rate outside these, and the detector follows no higher one.
	leastBPM, mostBPM = 20, 310
	// Near those limits the rate is out of range if the detector finds under foundShare of the complexes.
	foundShare = 0.9
	// Complexes are leastContrast times as steep as the signal usually is, which hum and noise
	// are not. Up to flutterBPM, the waves of ventricular flutter can be.
	leastContrast, flutterBPM = 5, 360
	// Only the first leads are looked at.
	mostLeads = 3
)

// A scale says how to count the complexes of a range of rates, in seconds.
type scale struct {
	// A slope is taken over lag, and steep slopes within apart of each other are one complex.
	window, lag, apart float64
	// windows is the number of them in a piece.
	windows int
	// A window counts if its usual interval lies between these.
	shortest, longest float64
	// Most of its intervals must be within a factor of spread from that one.
	spread float64
	// contrast is the least at a rate that flutter may have.
	contrast float32
}

var (
	fastScale = scale{window: 3, lag: 0.002, apart: 0.025, windows: 2, shortest: 0.04, longest: 60.0 / 180, spread: 1.6, contrast: 11}
	slowScale = scale{window: pieceSeconds, lag: 0.03, apart: 0.5, windows: 1, shortest: 60.0 / 45, longest: 60.0 / 8, spread: 1.25, contrast: leastContrast}
)

// A pace holds the windows that show a rate in the range of a scale.
type pace struct {
	scale
	trains []train
	// measured counts those and the others.
	measured int
}

// A train is a row of evenly spaced complexes.
type train struct {
	ecg.Span
	complexes int
	bpm       float64
}

func (p *pace) add(more pace) {
	p.trains, p.measured = append(p.trains, more.trains...), p.measured+more.measured
}

// measurePace adds the windows of a piece that starts at sample first.
func (b *batch) measurePace(p *pace, piece [][]float32, first int64) {
	window, samples := b.samples(p.window), len(piece[0])
	for from := 0; from+window/3 < samples; from += max(window, samples/p.windows+1) {
		live := false
		for _, x := range piece[:min(mostLeads, len(piece))] {
			part := x[from:min(from+window, samples)]
			at, steep := b.complexes(part, p.scale)
			live = live || steep.moves()
			interval := evenInterval(at, len(part), p.spread)
			seconds := float64(interval) / b.hz
			if interval == 0 || steep.below(leastContrast) || seconds > 60.0/flutterBPM && steep.below(p.contrast) {
				continue
			}
			if start := first + int64(from); seconds >= p.shortest && seconds <= p.longest {
				p.trains = append(p.trains, train{ecg.Span{Start: start + int64(at[0]-interval/2), End: start + int64(at[len(at)-1]+interval/2)}, len(at), 60 / seconds})
			}
			break // the first lead with a rhythm decides
		}
		if live {
			p.measured++
		}
	}
}

// A contrast says how many times steeper the complexes are than the median of the slopes.
type contrast struct {
	top    float32
	slopes []float32
}

// moves reports whether the contrast is a number above 0.
func (c contrast) moves() bool {
	return c.top > 0 && (c.top <= math.MaxFloat32 || rank.Median(c.slopes) < c.top)
}

// below compares the contrast with a limit. Counting is faster than finding the median.
func (c contrast) below(limit float32) bool {
	gentle := 0
	for _, slope := range c.slopes {
		step := 1
		if c.top/slope < limit {
			step = 0
		}
		gentle += step
	}
	return gentle <= len(c.slopes)/2
}

// complexes returns where x is steep, and its contrast. Both are valid until the next call.
func (b *batch) complexes(x []float32, s scale) (at []int, c contrast) {
	const topShare, steepShare = 0.995, 0.4
	lag := b.samples(s.lag)
	b.scratch = slices.Grow(b.scratch[:0], len(x)/lag)
	slopes, lean := measureSlopes(b.scratch[:len(x)/lag], x, lag)
	top := rank.Quantile(slopes, topShare)
	if top == 0 {
		return nil, contrast{}
	}
	// Only the steeper direction counts, or the two flanks of a wide complex would pass for two.
	b.steep = appendSteep(b.steep[:0], x, lag, b.samples(s.apart), float32(math.Copysign(1, lean)), steepShare*top)
	return b.steep, contrast{top, slopes}
}

// appendSteep appends where the change of x over a lag, times sign, comes to be above a limit
// after it has not been for more than so many samples.
func appendSteep(at []int, x []float32, lag, apart int, sign, limit float32) []int {
	last, before := math.MinInt32, x[0]
	for i := uint(lag); i < uint(len(x)); i += uint(lag) {
		slope := x[i] - before
		if before = x[i]; sign*slope > limit {
			if int(i)-last > apart {
				at = append(at, int(i))
			}
			last = int(i)
		}
	}
	return at
}

// measureSlopes returns the start of dst with the sizes of the known changes of x from one
// lag to the next, and the sum of their cubes.
func measureSlopes(dst, x []float32, lag int) (slopes []float32, lean float64) {
	n, before := 0, x[0]
	for i := uint(lag); i < uint(len(x)); i += uint(lag) {
		slope := x[i] - before
		if before = x[i]; slope == slope {
			v := float64(slope)
			dst[n], lean = math.Float32frombits(math.Float32bits(slope)&^(1<<31)), lean+float64(v*v*v)
			n++
		}
	}
	return dst[:n], lean
}

// evenInterval returns the usual interval between some complexes, in samples, or 0 unless
// intervals much like it fill most of a window.
func evenInterval(at []int, window int, spread float64) int {
	const leastComplexes, leastShare = 4, 0.7
	if len(at) < leastComplexes {
		return 0
	}
	intervals := make([]int, len(at)-1)
	for i := range intervals {
		intervals[i] = at[i+1] - at[i]
	}
	usual, filled := numeric.Median(intervals), 0
	for _, n := range intervals {
		if float64(max(n, usual)) <= spread*float64(min(n, usual)) {
			filled += n
		}
	}
	if float64(filled+usual) < leastShare*float64(window) {
		return 0
	}
	return usual
}

// RateWarning returns one if the heart rate is out of range for most of the record, or else "".
// The timeline has the beats that were detected or annotated, which may be none.
func (g *Gauge) RateWarning(t ecg.Timeline, detected bool) string {
	bpm := usualBPM(t)
	// Detections in fibrillation come as fast as that.
	out := bpm > 0 && bpm < leastBPM || bpm > mostBPM && !detected
	for _, p := range []pace{g.fast, g.slow} {
		if own, lost := p.lost(t); lost && detected {
			bpm, out = own, true
		}
	}
	if !out {
		return ""
	}
	side := "high"
	if bpm < 60 {
		side = "low"
	}
	return fmt.Sprintf("the heart rate is out of range, too %s for a human ECG at about %.0f bpm, so beats and findings may be wrong; check that the sampling rate is %.6g Hz, in the file or in --fs", side, bpm, g.rec.Hz)
}

// lost returns the rate of the trains, and whether they are most of the record and the detector lost them.
func (p pace) lost(t ecg.Timeline) (bpm float64, lost bool) {
	if 2*len(p.trains) <= p.measured {
		return 0, false
	}
	var rates []float64
	var complexes, found int
	for _, train := range p.trains {
		first, _ := t.Index(train.Start)
		end, _ := t.Index(train.End)
		rates, complexes, found = append(rates, train.bpm), complexes+train.complexes, found+min(end-first, train.complexes)
	}
	bpm = numeric.Median(rates)
	return bpm, bpm > mostBPM || float64(found) < foundShare*float64(complexes)
}

// usualBPM returns the rate at the median interval, or 0 if there are too few to tell.
func usualBPM(t ecg.Timeline) float64 {
	const leastIntervals = 5
	rr := slices.DeleteFunc(t.RRSeconds(), math.IsNaN)
	if len(rr) < leastIntervals {
		return 0
	}
	return 60 / numeric.Median(rr)
}
