package measure

import "github.com/keybeat/keybeat/pkg/internal/vec"

// The energies here are in units of the lead's median QRS complex.
const (
	// A lead is off while its complexes have less energy than offEnergy.
	offEnergy = 0.04
	// A lead is noisy while its beats change by more than noisyChange, and by
	// more than noisyRatio times as much as in the quietest lead.
	noisyChange, noisyRatio = 0.1, 4
	// leastChange keeps a very clean lead from silencing the others.
	leastChange = 0.01
	// mostEnergy bounds an artefact, which would otherwise rule every mean.
	mostEnergy = 400
)

// weighLeads scales each lead to a QRS energy of 1, and sets the shares: a
// lead counts by how clean it is over the record, and not at all while it is off or noisy.
func (w *Waves) weighLeads() {
	w.shares = make([]float32, len(w.cuts))
	changes := make([][]float32, w.leads)
	quality := make([]float32, w.leads)
	for lead := range w.leads {
		size := around(w.normalise(lead), 3)
		changes[lead] = around(series(w.beats, func(i int) float32 { return w.change(i, lead) }), 3)
		for i := range w.beats {
			w.share(i)[lead] = 1 - below(size[i], offEnergy)
		}
		quality[lead] = 1 / vec.Sqrt(leastChange+quantile(w.beats, 0.5, func(i int) float32 {
			if size[i] < offEnergy {
				return -1
			}
			return changes[lead][i]
		}))
	}
	for i := range w.beats {
		shares, quietest := w.share(i), float32(mostEnergy)
		for lead, on := range shares {
			if on > 0.5 {
				quietest = min(quietest, changes[lead][i])
			}
		}
		var total float32
		for lead, on := range shares {
			shares[lead] = float32(on*quality[lead]*below(changes[lead][i], noisyChange+float32(noisyRatio*quietest))) + tiny
			total += shares[lead]
		}
		scale(shares, 1/total)
	}
}

// normalise scales a lead, and returns the energy of each of its complexes.
func (w *Waves) normalise(lead int) []float32 {
	size := series(w.beats, func(i int) float32 { return energy(qrsWave.of(&w.beat(i)[lead])) })
	// The median is of the beats at which the lead is on, which may be few.
	high := quantile(w.beats, 0.9, func(i int) float32 { return size[i] })
	typical := quantile(w.beats, 0.5, func(i int) float32 { return size[i] - float32(high/400) }) + float32(high/400)
	each(w.beats, func(i int) {
		x := w.beat(i)[lead][:widthAt]
		unit := max(typical, energy(x)/mostEnergy)
		if typical < 1e-30 {
			clear(x)
			size[i] = 0
			return
		}
		scale(x, 1/vec.Sqrt(unit))
		size[i] /= unit
	})
	return size
}

// change is the least difference between a beat's QRS complex and the two
// before it, which measures noise even in bigeminy.
func (w *Waves) change(i, lead int) float32 {
	qrs := func(back int) []float32 { return qrsWave.of(&w.beat((i + 2*w.beats - back) % w.beats)[lead]) }
	return min(squaredDistance(qrs(0), qrs(1)), squaredDistance(qrs(0), qrs(2)))
}
