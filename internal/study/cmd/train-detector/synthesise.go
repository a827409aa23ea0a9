package main

import (
	"math"

	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// The rhythm of a synthetic heart. A negative share counts as 0.
var (
	rrSeconds, rrVariation   = interval{0.19, 2.8}, interval{0.005, 0.25}
	ectopyShare, pauseShare  = interval{-0.2, 0.4}, interval{-0.06, 0.08}
	afterTSeconds            = interval{0.06, 0.25} // from a T wave to an ectopic beat
	pauseSeconds, ppSeconds  = interval{2, 20}, interval{0.2, 1.1}
	firstBeatSeconds         = interval{0.05, 1}
	runLength, runLengthBase = interval{1, 2.5}, interval{1, 3}
)

// Its waves. Times are from the R wave to a peak, and sizes are in millivolts.
var (
	prSeconds, pWidthSeconds, pSize = interval{0.12, 0.24}, interval{0.016, 0.032}, interval{0.04, 0.28}
	narrowSeconds, narrowSize       = interval{0.006, 0.015}, interval{0.8, 1.3}
	wideSeconds, wideSize           = interval{0.016, 0.036}, interval{0.8, 2.2}
	// The Q and S waves, in widths and heights of the R wave.
	sideOffset, sideWidth, sideDepth = interval{1.8, 3.2}, interval{0.7, 1.2}, interval{-0.2, 1}
	// The T wave's time is at an RR interval of 1 s, and its size is beside the R wave's.
	qtcSeconds, tWidthSeconds, tSize = interval{0.22, 0.34}, interval{0.028, 0.07}, interval{0.12, 1.8}
	firstLeadGain, secondLeadGain    = interval{0.6, 1}, interval{0.3, 1}

	ventricularSpikeSeconds, atrialSpikeSeconds     = interval{0.04, 0.09}, interval{0.17, 0.32}
	spikeWidthSeconds, spikeWidthSamples, spikeSize = interval{0.001, 0.003}, interval{0.2, 0.55}, interval{0.3, 4}

	noiseSize, noiseHighHz, wanderSize = interval{0.0005, 0.04}, interval{10, 200}, interval{0.005, 0.3}
)

const (
	// The shares of the hearts whose usual beats, and whose ectopic ones, are wide.
	wideShare, wideEctopyShare = 0.3, 0.8
	// The shares of the hearts that are paced in each chamber, and that have complete block.
	pacedVentricleShare, pacedAtriumShare, blockShare = 0.3, 0.2, 0.2

	leastPacedRRSeconds, leastAfterTSeconds = 0.45, 0.07
	mostQTSeconds, mostSideSeconds          = 0.42, 0.07
	// leastTWidth is in widths of the R wave.
	leastTWidth = 1.7
	// gainVariation is the deviation of the size from beat to beat.
	gainVariation                         = 0.06
	noiseLowHz, wanderLowHz, wanderHighHz = 0.5, 0.05, 0.3
)

// A wave is a Gaussian: its time and width in seconds, and its height in two leads.
type wave struct {
	at, width float64
	height    [2]float64
}

// synthesise returns a synthetic excerpt with what the real records lack: pacing,
// tall T waves, extreme rates, heart block and standstill.
func (a augmenter) synthesise() corpus.Record {
	r := corpus.Record{Hz: []float64{100, 128, 200, 250, 360}[a.IntN(5)]}
	r.Leads = ecg.NewBuffer(2, int(excerptSeconds*r.Hz))
	rr := a.logUniform(rrSeconds)
	qt := min(a.uniform(qtcSeconds)*math.Sqrt(rr), mostQTSeconds)
	wide := a.chance(wideShare)
	usual, ectopic := a.complex(wide, qt), a.complex(a.chance(wideEctopyShare), qt)
	p := wave{-a.uniform(prSeconds) * min(1, 0.4+rr), a.uniform(pWidthSeconds), a.heights(a.logUniform(pSize))}
	if rr > leastPacedRRSeconds && a.chance(pacedVentricleShare) {
		usual, wide = append(a.complex(true, qt), a.spike(a.uniform(ventricularSpikeSeconds), r.Hz)), true
	}
	if rr > leastPacedRRSeconds && a.chance(pacedAtriumShare) {
		usual, wide = append(usual, a.spike(a.uniform(atrialSpikeSeconds), r.Hz)), true
	}
	blocked, irregular, ectopy := a.chance(blockShare), a.logUniform(rrVariation), max(0, a.uniform(ectopyShare))
	pauses, fast := max(0, a.uniform(pauseShare)), 0

	for t := a.uniform(firstBeatSeconds); t < excerptSeconds-firstBeatSeconds.low; {
		waves, next, label := usual, rr*math.Exp(irregular*a.NormFloat64()), ecg.Label('N')
		if wide || fast > 0 {
			label = 'Q' // more than a P wave comes before its peak
		}
		if fast > 0 {
			waves, fast = ectopic, fast-1
		} else if !blocked {
			add(r, t, 1, p)
		}
		add(r, t, 1+gainVariation*a.NormFloat64(), waves...)
		r.Beats = append(r.Beats, ecg.Beat{Sample: int64(t * r.Hz), Label: label})
		if fast == 0 && a.chance(ectopy) {
			fast = int(a.logUniform(runLength) * math.Pow(a.logUniform(runLengthBase), 2*a.Float64()))
		}
		if fast > 0 {
			next = min(rr, qt+a.uniform(afterTSeconds))
		} else if a.chance(pauses) {
			next, fast = a.logUniform(pauseSeconds), a.IntN(2) // the ventricles may escape
		}
		t += max(next, rrSeconds.low, qt+leastAfterTSeconds)
	}
	for t, pp := 0.0, a.uniform(ppSeconds); blocked && t < excerptSeconds; t += pp {
		add(r, t, 1, p)
	}
	size := a.logUniform(noiseSize)
	for _, x := range r.Leads {
		a.bandNoise(x, r.Hz, size, noiseLowHz, a.logUniform(noiseHighHz))
		a.bandNoise(x, r.Hz, a.logUniform(wanderSize), wanderLowHz, wanderHighHz)
	}
	return r
}

func (a augmenter) heights(size float64) [2]float64 {
	return [2]float64{size * a.sign() * a.uniform(firstLeadGain), size * a.sign() * a.uniform(secondLeadGain)}
}

// complex draws a QRS complex and its T wave, which may be the taller.
func (a augmenter) complex(wide bool, qt float64) []wave {
	width, size := a.logUniform(narrowSeconds), a.logUniform(narrowSize)
	if wide {
		width, size = min(a.uniform(wideSeconds), qt/6), a.logUniform(wideSize)
	}
	main := a.heights(size)
	waves := []wave{{0, width, main}}
	for _, side := range []float64{-1, 1} {
		waves = append(waves, wave{
			side * min(width*a.uniform(sideOffset), mostSideSeconds), width * a.uniform(sideWidth),
			[2]float64{-main[0] * a.uniform(sideDepth) * a.Float64(), -main[1] * a.uniform(sideDepth) * a.Float64()},
		})
	}
	t := wave{qt, max(a.uniform(tWidthSeconds)*min(1, qt/qtcSeconds.low), leastTWidth*width), a.heights(size * a.logUniform(tSize))}
	return append(waves, t)
}

// spike draws a pacing pulse, which a recorder widens to about a sample.
func (a augmenter) spike(secondsEarly, hz float64) wave {
	return wave{-secondsEarly, max(a.uniform(spikeWidthSeconds), a.uniform(spikeWidthSamples)/hz), a.heights(a.logUniform(spikeSize))}
}

func add(r corpus.Record, seconds, gain float64, waves ...wave) {
	for _, w := range waves {
		centre, width := (seconds+w.at)*r.Hz, w.width*r.Hz
		for i := max(0, int(centre-4*width)); i < min(len(r.Leads[0]), int(centre+4*width)+2); i++ {
			z := (float64(i) - centre) / width
			v := gain * math.Exp(-z*z/2)
			r.Leads[0][i] += float32(v * w.height[0])
			r.Leads[1][i] += float32(v * w.height[1])
		}
	}
}
