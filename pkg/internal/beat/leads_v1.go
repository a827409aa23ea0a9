// This file is frozen: stored auto models rely on every bit that it
// computes. The feature sets use leads.go, which weighs every lead over the whole record.

package beat

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// The energies here are in units of the lead's median QRS complex.
const (
	// leastNoiseV1 keeps the cleanest lead from taking all the weight.
	leastNoiseV1 = 0.03
	// A lead loses weight below 1/onRatioV1 of its usual energy. One that is off
	// for most of a block is scaled by that share of the energy at onQuantile.
	onRatioV1 = 16
	// changeBackBeatsV1 reaches a beat of the same shape even in trigeminy.
	changeBackBeatsV1 = 3
	// noiseReachBeatsV1 is how many beats on each side say how noisy a lead is.
	noiseReachBeatsV1 = 4
)

// A LeadV1 is one lead of a BlockV1.
type LeadV1 struct {
	// Waves holds each beat. Noise is the local energy of what differs between
	// like beats, and Weight the lead's share in describing each beat.
	Waves         SeriesV1
	Noise, Weight []float32

	strips []float32
	// energy is that of each QRS complex, as of measureEnergy. sums is room for a value per beat.
	energy, sums []float32
	// scale brings the median QRS energy to 1.
	scale   float32
	quality float32
}

func (l *LeadV1) rawQRS(i int) []float32 {
	return strip(l.strips, i)[stripCentre-QRSBeforeV1:][:QRSLenV1]
}

func (l *LeadV1) measureEnergy() {
	complexes := l.Waves.Rows(0, QRSAtV1)
	vec.Dots(l.energy, complexes, complexes, QRSLenV1)
}

// measureChanges sets dst to the change of each QRS complex.
func (l *LeadV1) measureChanges(dst []float32) {
	const first = changeBackBeatsV1 // that does not wrap around
	for i := range min(first, len(dst)) {
		dst[i] = change(func(i int) []float32 { return l.Waves.At(i).QRS()[:] }, i, len(dst), changeBackBeatsV1)
	}
	for back := 1; back <= changeBackBeatsV1 && first < len(dst); back++ {
		vec.Distances(l.sums[first:], l.Waves.Rows(first, QRSAtV1), l.Waves.Rows(first-back, QRSAtV1), QRSLenV1)
		for i := first; i < len(dst); i++ {
			if back == 1 {
				dst[i] = l.sums[i]
			}
			dst[i] = min(dst[i], l.sums[i])
		}
	}
}

// chooseLeads keeps the cleanest leads, and gives them equal weights.
func (b *BlockV1) chooseLeads(strips [][]float32) {
	n := b.Beats
	if b.all == nil {
		b.all = make([]LeadV1, len(strips))
	}
	b.Leads = b.Leads[:0]
	for k := range b.all {
		l := &b.all[k]
		l.strips, l.scale, l.quality = strips[k], 0, 0
		energy := func(i int) float32 { return energyV1(l.rawQRS(i)) }
		if typical := max(QuantileV1(n, 0.5, energy), QuantileV1(n, onQuantile, energy)/onRatioV1); typical > 0 {
			l.scale = 1 / exact.Root(typical)
			noise := QuantileV1(n, 0.5, func(i int) float32 { return change(l.rawQRS, i, n, changeBackBeatsV1) * l.scale * l.scale })
			l.quality = 1 / (leastNoiseV1 + noise)
		}
		b.Leads = append(b.Leads, l)
	}
	slices.SortStableFunc(b.Leads, func(x, y *LeadV1) int { return cmp.Compare(y.quality, x.quality) })
	b.Leads = b.Leads[:min(len(b.Leads), LeadsV1)]
	for len(b.Leads) > 1 && b.Leads[len(b.Leads)-1].quality == 0 {
		b.Leads = b.Leads[:len(b.Leads)-1]
	}
	for _, l := range b.Leads {
		l.Waves, l.Weight = reuse.Zeros(l.Waves, n*wavesLenV1), reuse.Zeros(l.Weight, n)
		l.energy, l.sums = reuse.Zeros(l.energy, n), reuse.Zeros(l.sums, n)
		for i := range n {
			l.Weight[i] = 1
		}
	}
}

// weighLeads weighs the leads beat by beat, so that one that is noisy or off
// for a while counts little. The complexes must be aligned, or the scatter of
// the fiducial points would pass for noise.
func (b *BlockV1) weighLeads() {
	n := b.Beats
	total := make([]float32, n)
	for _, l := range b.Leads {
		l.measureChanges(l.Weight)
		l.measureEnergy()
		l.Noise = MovingQuantile(l.Weight, noiseReachBeatsV1, 0.5)
		for i := range n {
			l.Noise[i] = Or(l.Noise[i], 0)
			on := min(1, onRatioV1*l.energy[i])
			l.Weight[i] = (on + Tiny) / (leastNoiseV1 + l.Noise[i])
			total[i] += l.Weight[i]
		}
	}
	for _, l := range b.Leads {
		for i := range n {
			l.Weight[i] /= total[i]
		}
	}
}
