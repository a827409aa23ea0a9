package beat

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// The energies here are in units of the lead's median QRS complex.
const (
	// A lead is off while its complexes have less energy than offEnergy.
	offEnergy = 0.04
	// A lead is noisy while its beats change by more than noisyChange, and by
	// more than noisyRatio times as much as in the quietest lead.
	noisyChange, noisyRatio = 0.1, 4
	// leastChange keeps a very clean lead from taking all the weight.
	leastChange = 0.01
	// mostEnergy bounds an artefact, which would otherwise dominate every mean.
	mostEnergy = 400
	// leadReachBeats is how many beats on each side say whether a lead is off or noisy.
	leadReachBeats = 3
	// changeBackBeats reaches a beat of the same shape even in bigeminy.
	changeBackBeats = 2
)

const (
	// A lead may be off for most of a record, so its median is of the complexes
	// with at least 1/onRatio of the energy at onQuantile.
	onQuantile, onRatio = 0.9, 400
	// A lead is flat if that median is below flatMillivolts2.
	flatMillivolts2 = 1e-30
)

// weighLeads scales each lead to a QRS energy of 1, and sets the weights: a
// lead counts by how clean it is over the record, and not at all while it is off or noisy.
func (r *Record) weighLeads() {
	r.weights = make([]float32, len(r.cuts))
	changes := make([][]float32, r.Leads)
	quality := make([]float32, r.Leads)
	for lead := range r.Leads {
		size := MovingMedian(r.normalise(lead), leadReachBeats)
		qrs := func(i int) []float32 { return r.cuts[i*r.Leads+lead][:qrsLen] }
		changes[lead] = MovingMedian(Series(r.Beats, func(i int) float32 { return change(qrs, i, r.Beats, changeBackBeats) }), leadReachBeats)
		Each(r.Beats, func(i int) { r.Weights(i)[lead] = 1 - within(size[i], offEnergy) })
		quality[lead] = 1 / vec.Sqrt(leastChange+Quantile(r.Beats, 0.5, func(i int) float32 {
			if size[i] < offEnergy {
				return Absent
			}
			return changes[lead][i]
		}))
	}
	Each(r.Beats, func(i int) {
		weights, quietest := r.Weights(i), float32(mostEnergy)
		for lead, on := range weights {
			if on > 0.5 {
				quietest = min(quietest, changes[lead][i])
			}
		}
		var total float32
		for lead, on := range weights {
			weights[lead] = float32(on*quality[lead]*within(changes[lead][i], noisyChange+float32(noisyRatio*quietest))) + Tiny
			total += weights[lead]
		}
		exact.Scale(weights, 1/total)
	})
}

// normalise scales a lead, and returns the energy of each of its complexes.
func (r *Record) normalise(lead int) []float32 {
	size := Series(r.Beats, func(i int) float32 { return exact.Energy(QRS.Of(&r.Cuts(i)[lead])) })
	least := float32(Quantile(r.Beats, onQuantile, func(i int) float32 { return size[i] }) / onRatio)
	typical := Quantile(r.Beats, 0.5, func(i int) float32 { return size[i] - least }) + least
	Each(r.Beats, func(i int) {
		x := r.Cuts(i)[lead][:widthAt]
		unit := max(typical, exact.Energy(x)/mostEnergy)
		if typical < flatMillivolts2 {
			clear(x)
			size[i] = 0
			return
		}
		exact.Scale(x, 1/vec.Sqrt(unit))
		size[i] /= unit
	})
	return size
}

// change is the least squared distance between the QRS complex of beat i and
// the few before it, which wrap around from the first of n beats to the last.
// It measures noise, provided that one of them has the same shape.
func change(qrs func(i int) []float32, i, n, backBeats int) (least float32) {
	x := qrs(i)
	for back := range backBeats {
		if i--; i < 0 {
			i = n - 1
		}
		if d := numeric.SquaredDistance(x, qrs(i)); back == 0 {
			least = d
		} else {
			least = min(least, d)
		}
	}
	return least
}
