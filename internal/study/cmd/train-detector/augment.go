package main

import (
	"math"

	"github.com/keybeat/keybeat/internal/study/augment"
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// excerptSeconds fits in one block of the detector, even when slowed down.
const excerptSeconds = 85

// The share of the excerpts that gets each change, of those that can get it.
const (
	syntheticShare, splicedShare                = 0.22, 0.2
	timeScaledShare, rotatedShare               = 0.6, 0.3
	oneLeadShare, moreLeadsShare                = 0.25, 0.2
	narrowBandShare, realNoiseShare, noisyShare = 0.15, 0.3, 0.35
	silencedShare, looseElectrodeShare          = 0.25, 0.15
	gainChangeShare, humShare, missingShare     = 0.1, 0.15, 0.1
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
func (a augmenter) draw(m material) corpus.Record {
	var r corpus.Record
	if a.chance(syntheticShare) {
		r = a.synthesise()
	} else {
		r = a.excerpt(m)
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
	if a.chance(realNoiseShare) {
		augment.Dice{Rand: a.Rand}.AddBursts(r, m.noise)
	} else if a.chance(noisyShare) {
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

// excerpt returns a part of a record, or the waves of one in another rhythm. Of a
// few parts it takes the one with the most ventricular beats, which are the hardest.
func (a augmenter) excerpt(m material) corpus.Record {
	const tries, splicedBeats = 3, 80
	dice, i := augment.Dice{Rand: a.Rand}, a.IntN(len(m.records))
	if m.patients[i].CanSplice() && a.chance(splicedShare) {
		return dice.Excerpt(dice.Splice(m.patients[i], augment.Stock{Donors: m.patients, Noise: m.noise}, splicedBeats), excerptSeconds)
	}
	var best corpus.Record
	most := -1
	for range 1 + a.IntN(2)*tries {
		r, count := dice.Excerpt(m.records[a.IntN(len(m.records))], excerptSeconds), 0
		for _, b := range r.Beats {
			if b.Label.Class() == ecg.V {
				count++
			}
		}
		if count > most {
			best, most = r, count
		}
	}
	return best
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
func (a augmenter) addLeads(r *corpus.Record) {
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
func (a augmenter) narrowBand(r corpus.Record) {
	smooth, drift := pole(a.logUniform(recorderHighHz), r.Hz), pole(a.logUniform(recorderLowHz), r.Hz)
	limit := a.logUniform(recorderRange)
	for _, x := range r.Leads {
		fast, slow, rail := float64(x[0]), float64(x[0]), limit*r.Height(x)
		for i, v := range x {
			fast += smooth * (float64(v) - fast)
			slow += drift * (fast - slow)
			x[i] = float32(min(max(fast-slow, -rail), rail))
		}
	}
}

// stretch picks a random part of an excerpt.
func (a augmenter) stretch(r corpus.Record, seconds interval) (start, end int) {
	n := len(r.Leads[0])
	length := min(n, int(a.logUniform(seconds)*r.Hz))
	start = a.IntN(n - length + 1)
	return start, start + length
}
