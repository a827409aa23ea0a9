package main

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/study/detector"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// excerptSeconds fits in one block of the detector, even when slowed down.
const excerptSeconds = 85

// The share of the excerpts that gets each change, of those that can get it.
const (
	syntheticShare, timeScaledShare, rotatedShare = 0.25, 0.6, 0.3
	oneLeadShare, moreLeadsShare                  = 0.25, 0.2
	narrowBandShare, noisyShare                   = 0.15, 0.35
	silencedShare, looseElectrodeShare            = 0.25, 0.15
	gainChangeShare, humShare, missingShare       = 0.1, 0.15, 0.1
)

var (
	// timeScale makes a slower, wider heart or a faster, narrower one.
	timeScale = interval{0.72, 1.45}
	// leadsApartRadians is the angle between two rotated leads.
	leadsApartRadians = interval{0.5, 2.6}
	// A narrow-band recorder has these corners, and clips at so many heights of a complex.
	recorderLowHz, recorderHighHz, recorderRange = interval{0.3, 5}, interval{15, 100}, interval{0.25, 3}
)

// draw returns a real or synthetic excerpt, altered in the ways in which other
// patients, recorders and days differ from those at hand.
func (a augmenter) draw(records []detector.Record) detector.Record {
	var r detector.Record
	if a.chance(syntheticShare) {
		r = a.synthesise()
	} else {
		r = a.excerpt(records[a.IntN(len(records))])
		if a.chance(timeScaledShare) {
			r.Hz *= a.logUniform(timeScale)
		}
		if a.chance(rotatedShare) {
			a.rotate(r.Leads)
		}
	}
	if a.chance(oneLeadShare) {
		r.Leads = r.Leads[a.IntN(2):][:1]
	} else if a.chance(moreLeadsShare) {
		a.addLeads(&r)
	}
	if a.chance(narrowBandShare) {
		a.narrowBand(r)
	}
	if a.chance(noisyShare) {
		a.addNoiseBursts(r)
	}
	if a.chance(silencedShare) {
		a.silence(&r)
	} else if len(r.Leads) > 1 && a.chance(looseElectrodeShare) {
		a.loosenElectrode(r)
	}
	if a.chance(gainChangeShare) {
		a.changeGain(r)
	}
	if a.chance(humShare) {
		a.hum(r)
	}
	if a.chance(missingShare) {
		a.loseSamples(&r)
	}
	return r
}

func (a augmenter) excerpt(from detector.Record) detector.Record {
	n := int64(excerptSeconds * from.Hz)
	start := a.Int64N(int64(len(from.Leads[0])) - n)
	r := detector.Record{Hz: from.Hz}
	for _, x := range from.Leads {
		r.Leads = append(r.Leads, slices.Clone(x[start:start+n]))
	}
	for _, b := range from.Beats {
		if b.Sample -= start; b.Sample >= 0 && b.Sample < n {
			r.Beats = append(r.Beats, b)
		}
	}
	for _, s := range from.Flutter {
		r.Flutter = append(r.Flutter, ecg.Span{Start: s.Start - start, End: s.End - start})
	}
	return r
}

// rotate replaces two leads by others in their plane.
func (a augmenter) rotate(leads [][]float32) {
	first := a.uniform(interval{0, math.Pi})
	s0, c0 := math.Sincos(first)
	s1, c1 := math.Sincos(first + a.uniform(leadsApartRadians))
	for i := range leads[0] {
		x, y := float64(leads[0][i]), float64(leads[1][i])
		leads[0][i], leads[1][i] = float32(c0*x+s0*y), float32(c1*x+s1*y)
	}
}

// addLeads adds one or two mixtures of the first two leads.
func (a augmenter) addLeads(r *detector.Record) {
	for range 1 + a.IntN(2) {
		s, c := math.Sincos(a.uniform(interval{0, math.Pi}))
		x := make([]float32, len(r.Leads[0]))
		for i := range x {
			x[i] = float32(c)*r.Leads[0][i] + float32(s)*r.Leads[1][i]
		}
		r.Leads = append(r.Leads, x)
	}
}

// narrowBand passes the leads through a poorer recorder, such as a patch or a chest
// strap: one with a narrow band, and perhaps too small a range.
func (a augmenter) narrowBand(r detector.Record) {
	smooth, drift := pole(a.logUniform(recorderHighHz), r.Hz), pole(a.logUniform(recorderLowHz), r.Hz)
	limit := a.logUniform(recorderRange)
	for _, x := range r.Leads {
		fast, slow, rail := float64(x[0]), float64(x[0]), limit*height(r, x)
		for i, v := range x {
			fast += smooth * (float64(v) - fast)
			slow += drift * (fast - slow)
			x[i] = float32(min(max(fast-slow, -rail), rail))
		}
	}
}

// stretch picks a random part of an excerpt.
func (a augmenter) stretch(r detector.Record, seconds interval) (start, end int) {
	n := len(r.Leads[0])
	length := min(n, int(a.logUniform(seconds)*r.Hz))
	start = a.IntN(n - length + 1)
	return start, start + length
}

// height estimates the peak-to-peak size of a lead's complexes.
func height(r detector.Record, x []float32) float64 {
	const reachSeconds, everyBeats = 0.06, 4
	heights := []float32{}
	for i, reach := 0, int64(reachSeconds*r.Hz); i < len(r.Beats); i += everyBeats {
		part := x[max(0, r.Beats[i].Sample-reach):min(int64(len(x)), r.Beats[i].Sample+reach)]
		heights = append(heights, slices.Max(part)-slices.Min(part))
	}
	if len(heights) == 0 {
		return 1
	}
	return float64(numeric.Median(heights))
}
