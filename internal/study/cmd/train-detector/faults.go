package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// Sizes are in heights of a lead's complexes.
var (
	burstSeconds                       = interval{0.5, 60}
	oneLeadBurstSize, allLeadBurstSize = interval{0.05, 2}, interval{0.02, 0.2}
	// burstGain varies the size of a burst from lead to lead.
	burstGain = interval{0.4, 1.2}

	silenceSeconds, silenceNoiseSize       = interval{2, 200}, interval{0.002, 20}
	silenceLowHz, silenceHighHz            = interval{0.05, 5}, interval{1, 500}
	standstillSeconds, standstillNoiseSize = interval{2, 40}, interval{0.001, 0.02}

	looseSeconds, looseNoiseSize, looseHumSize = interval{3, 200}, interval{0.001, 2}, interval{0.1, 5}
	gainChangeSeconds, gainChange              = interval{4, 60}, interval{0.05, 20}
	humSeconds, humSize                        = interval{10, 300}, interval{0.05, 2}
	missingSeconds                             = interval{0.2, 20}
)

const (
	mostBursts, mostMissingStretches = 5, 6
	// The shares of the bursts that are in one lead, and of the others that are alike in all.
	oneLeadBurstShare, commonBurstShare = 0.5, 0.5
	// The shares of the silences that keep their P waves, that hold hum, and that
	// hold hum or noise in a random band.
	standstillShare, silenceHumShare, silenceHumOrBandShare = 0.3, 0.1, 0.55
	// looseHumShare of the loose electrodes pick up hum, and the others noise.
	looseHumShare = 0.3
)

// addNoiseBursts adds bursts of noise: mild in all leads, or up to overwhelming in one of several.
func (a augmenter) addNoiseBursts(r corpus.Record) {
	heights := make([]float64, len(r.Leads))
	for n, x := range r.Leads {
		heights[n] = r.Height(x)
	}
	worst := a.IntN(len(r.Leads))
	for range 1 + a.IntN(mostBursts) {
		start, end := a.stretch(r, burstSeconds)
		if len(r.Leads) > 1 && a.chance(oneLeadBurstShare) {
			a.noise(r.Leads[worst][start:end], r.Hz, heights[worst]*a.logUniform(oneLeadBurstSize))
			continue
		}
		size, seed, shared := a.logUniform(allLeadBurstSize), a.Uint64(), a.chance(commonBurstShare)
		for n, x := range r.Leads {
			if !shared {
				seed++
			}
			augmenter{rand.New(rand.NewPCG(seed, 0))}.noise(x[start:end], r.Hz, size*heights[n]*a.uniform(burstGain))
		}
	}
}

// silence removes the heart from a stretch, and leaves anything from a quiet
// baseline to loud noise; or only the ventricles, and leaves the P waves.
func (a augmenter) silence(r *corpus.Record) {
	start, end := a.stretch(*r, silenceSeconds)
	size, kind, blocked := a.logUniform(silenceNoiseSize), a.Float64(), a.chance(standstillShare)
	if blocked {
		start, end = a.stretch(*r, standstillSeconds)
		size = a.logUniform(standstillNoiseSize)
	}
	const complexSeconds = 0.15
	for _, b := range r.Beats { // cut no complex in two
		if at, reach := int(b.Sample), int(complexSeconds*r.Hz); at > start-reach && at < start+reach {
			start = min(at+reach, end)
		} else if at > end-reach && at < end+reach {
			end = max(at-reach, start)
		}
	}
	for _, x := range r.Leads {
		before, tall := slices.Clone(x), r.Height(x)
		a.erase(x, start, end, r.Hz, tall)
		if blocked {
			restorePWaves(*r, x, before, start, end)
		}
		switch {
		case kind < silenceHumShare:
			a.mains(x[start:end], r.Hz, size*tall)
		case kind < silenceHumOrBandShare:
			a.bandNoise(x[start:end], r.Hz, size*tall, a.logUniform(silenceLowHz), a.logUniform(silenceHighHz))
		default:
			a.noise(x[start:end], r.Hz, size*tall)
		}
	}
	dropBeats(r, start, end)
}

// erase replaces a stretch by a line, with the faint noise of an amplifier.
func (a augmenter) erase(x []float32, start, end int, hz, tall float64) {
	const size, lowHz, highHz = 0.002, 1, 60
	from, to := x[max(start-1, 0)], x[min(end, len(x)-1)]
	for i := range x[start:end] {
		x[start+i] = from + (to-from)*float32(i)/float32(end-start)
	}
	a.bandNoise(x[start:end], hz, size*tall, lowHz, highHz)
}

// restorePWaves adds to an erased stretch what came before its normal beats,
// where no T wave is in the way.
func restorePWaves(r corpus.Record, x, before []float32, start, end int) {
	// A P wave lies between the first two of these times before its beat.
	const earliestSeconds, latestSeconds, leastRRSeconds = 0.28, 0.075, 0.6
	for n := 1; n < len(r.Beats); n++ {
		b := r.Beats[n]
		from, to := int(b.Sample)-int(earliestSeconds*r.Hz), int(b.Sample)-int(latestSeconds*r.Hz)
		if b.Label != 'N' || from < start || int(b.Sample) >= end || float64(b.Sample-r.Beats[n-1].Sample) < leastRRSeconds*r.Hz {
			continue
		}
		for i := from; i < to; i++ {
			x[i] += before[i] - before[from] - (before[to]-before[from])*float32(i-from)/float32(to-from)
		}
	}
}

// loosenElectrode takes the heart out of some of the leads.
func (a augmenter) loosenElectrode(r corpus.Record) {
	start, end := a.stretch(r, looseSeconds)
	size := a.logUniform(looseNoiseSize)
	for _, n := range a.Perm(len(r.Leads))[:1+a.IntN(len(r.Leads)-1)] {
		x := r.Leads[n]
		tall := r.Height(x)
		a.erase(x, start, end, r.Hz, tall)
		if a.chance(looseHumShare) {
			a.mains(x[start:end], r.Hz, tall*a.logUniform(looseHumSize))
		} else {
			a.noise(x[start:end], r.Hz, size*tall)
		}
	}
}

func dropBeats(r *corpus.Record, start, end int) {
	r.Beats = slices.DeleteFunc(r.Beats, func(b ecg.Beat) bool { return int(b.Sample) >= start && int(b.Sample) < end })
}

func (a augmenter) changeGain(r corpus.Record) {
	start, end := a.stretch(r, gainChangeSeconds)
	gain := float32(a.logUniform(gainChange))
	for _, x := range r.Leads[a.IntN(len(r.Leads)):] {
		for i, base := start, x[start]; i < end; i++ {
			x[i] = base + gain*(x[i]-base)
		}
	}
}

func (a augmenter) hum(r corpus.Record) {
	start, end := a.stretch(r, humSeconds)
	for _, x := range r.Leads {
		a.mains(x[start:end], r.Hz, a.logUniform(humSize)*r.Height(x))
	}
}

// loseSamples makes stretches of one lead or of all missing.
func (a augmenter) loseSamples(r *corpus.Record) {
	for range 1 + a.IntN(mostMissingStretches) {
		start, end := a.stretch(*r, missingSeconds)
		first := a.IntN(len(r.Leads))
		for _, x := range r.Leads[first:] {
			for i := start; i < end; i++ {
				x[i] = float32(math.NaN())
			}
		}
		if first == 0 {
			dropBeats(r, start, end)
		}
	}
}
