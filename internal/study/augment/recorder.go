package augment

import (
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// The share of the recordings that gets each change.
const (
	rescaledShare, turnedShare, postureShare  = 0.7, 0.5, 0.25
	singleLeadShare, thirdLeadShare           = 0.25, 0.07
	narrowBandShare, noisyShare, leadOffShare = 0.15, 0.45, 0.05
	reshapedShare                             = 0.4
)

// offGain is what is left of a lead that is off.
const offGain = 0.01

var (
	// timeScale makes a faster, narrower heart or a slower, wider one.
	timeScale = span{0.85, 1.2}
	// A patch or a chest strap passes only the band between these corners.
	lowCornerHz, highCornerHz = span{0.3, 3}, span{15, 100}
	// A posture lasts so long, takes so long to change, and mixes the leads by up to so much.
	postureSeconds, turnSeconds, postureMix = span{5, 300}, span{0.5, 10}, span{0.1, 0.5}
)

// Excerpt returns a copy of a random part of r that lasts at most so long.
func (d Dice) Excerpt(r corpus.Record, seconds float64) corpus.Record {
	n := min(r.Len(), int(seconds*r.Hz))
	// The ends of the record are to be in as many excerpts as the middle.
	start := max(0, min(d.IntN(r.Len()+n+1)-n, r.Len()-n))
	return r.Cut(start, start+n)
}

// Vary returns r as other electrodes and another recorder might have made it, on a
// restless day. It reuses the memory of r.
func (d Dice) Vary(r corpus.Record, n *Noise) corpus.Record {
	if d.chance(rescaledShare) {
		r.Hz *= d.skewed(timeScale)
	}
	if len(r.Leads) > 1 && d.chance(turnedShare) {
		r.Leads = d.turned(r)
	}
	if d.chance(reshapedShare) {
		d.reshape(r)
	}
	if d.chance(postureShare) {
		d.changePosture(r)
	}
	if d.chance(singleLeadShare) {
		r.Leads = r.Leads[d.IntN(len(r.Leads)):][:1]
	}
	if d.chance(noisyShare) {
		d.AddBursts(r, n)
	}
	if len(r.Leads) > 1 && d.chance(leadOffShare) {
		x, start := r.Leads[d.IntN(len(r.Leads))], d.IntN(r.Len())
		for i := range d.IntN(r.Len() - start) {
			x[start+i] *= offGain
		}
	}
	if d.chance(narrowBandShare) {
		low, high := d.skewed(lowCornerHz), d.skewed(highCornerHz)
		for _, x := range r.Leads {
			filter(x, r.Hz, low, high)
		}
	}
	return r
}

// turned returns two or three leads at other angles.
func (d Dice) turned(r corpus.Record) [][]float32 {
	count := 2
	if d.chance(thirdLeadShare) {
		count++
	}
	leads := ecg.NewBuffer(count, r.Len())
	for _, dst := range leads {
		for l, weight := range d.direction(len(r.Leads)) {
			for i, v := range r.Leads[l] {
				dst[i] += float32(float32(weight) * v)
			}
		}
	}
	return leads
}

// reshape adds to each lead a faint copy of itself, a little later. That gives all the
// complexes other notches and proportions, as if they were another patient's.
func (d Dice) reshape(r corpus.Record) {
	for _, x := range r.Leads {
		lag, gain := 1+int(d.within(span{0, 0.025})*r.Hz), float32(d.within(span{-0.6, 0.6}))
		for i := len(x) - 1; i >= lag; i-- {
			x[i] += float32(gain * x[i-lag])
		}
	}
}

// changePosture changes each lead's gain, and mixes the next into it, now and then.
func (d Dice) changePosture(r corpus.Record) {
	size := d.within(postureMix)
	source, heights := r.Cut(0, r.Len()).Leads, heightsOf(r)
	type mix struct{ own, other float64 }
	now := make([]mix, len(source))
	for start := 0; start < r.Len(); {
		turn := float64(d.skewed(turnSeconds) * r.Hz)
		end := min(start+int(turn)+int(d.skewed(postureSeconds)*r.Hz), r.Len())
		for l, x := range r.Leads {
			other := (l + 1) % len(source)
			from, to := now[l], mix{float64(size * d.within(span{-1, 1})), size * d.within(span{-0.7, 0.7}) * heights[l] / heights[other]}
			for i := start; i < end; i++ {
				u := ramp(float64(i-start), 0, turn)
				x[i] += float32(float32(from.own+float64(u*(to.own-from.own)))*source[l][i]) +
					float32(float32(from.other+float64(u*(to.other-from.other)))*source[other][i])
			}
			now[l] = to
		}
		start = end
	}
}
