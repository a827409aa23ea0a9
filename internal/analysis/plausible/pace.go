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

func (g *Gauge) measurePace(p *pace) {
	window, samples := g.samples(p.window), len(g.piece[0])
	for from := 0; from+window/3 < samples; from += max(window, samples/p.windows+1) {
		live := false
		for _, x := range g.piece[:min(mostLeads, len(g.piece))] {
			part := x[from:min(from+window, samples)]
			at, contrast := g.complexes(part, p.scale)
			live = live || contrast > 0
			interval := evenInterval(at, len(part), p.spread)
			seconds := float64(interval) / g.rec.Hz
			if interval == 0 || contrast < leastContrast || seconds > 60.0/flutterBPM && contrast < p.contrast {
				continue
			}
			if start := g.first + int64(from); seconds >= p.shortest && seconds <= p.longest {
				p.trains = append(p.trains, train{ecg.Span{Start: start + int64(at[0]-interval/2), End: start + int64(at[len(at)-1]+interval/2)}, len(at), 60 / seconds})
			}
			break // the first lead with a rhythm decides
		}
		if live {
			p.measured++
		}
	}
}

// complexes returns where x is steep, and how many times steeper it is there than usually.
// That is 0 if it does not move.
func (g *Gauge) complexes(x []float32, s scale) (at []int, contrast float32) {
	const topShare, steepShare = 0.995, 0.4
	lag := g.samples(s.lag)
	slopes, lean := g.scratch[:0], 0.0
	for i := lag; i < len(x); i += lag {
		if v := float64(x[i] - x[i-lag]); !math.IsNaN(v) {
			slopes, lean = append(slopes, float32(math.Abs(v))), lean+float64(v*v*v)
		}
	}
	if g.scratch = slopes; len(slopes) == 0 {
		return nil, 0
	}
	top := rank.Quantile(slopes, topShare)
	if top == 0 {
		return nil, 0
	}
	// Only the steeper direction counts, or the two flanks of a wide complex would pass for two.
	sign := float32(math.Copysign(1, lean))
	for i, last, apart := lag, math.MinInt32, g.samples(s.apart); i < len(x); i += lag {
		if sign*(x[i]-x[i-lag]) > steepShare*top {
			if i-last > apart {
				at = append(at, i)
			}
			last = i
		}
	}
	return at, top / rank.Median(slopes)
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
