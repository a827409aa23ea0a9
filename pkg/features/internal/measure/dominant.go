package measure

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/parallel"
)

const (
	// The dominant beat is followed in blocks of blockBeats, each averaged with
	// the blocks beside it.
	blockBeats = 48
	// inertia is how many beats the whole record's dominant beat counts for in
	// each such mean. It prevails through a long run of another shape.
	inertia = 4
	// Posture changes a lead's gain by up to mostGain either way.
	mostGain = 1.7
)

// dominant is the commonest shape of a record, as it drifts over the day.
type dominant struct {
	waves *Waves
	// blocks holds a cut for each block and lead.
	blocks []cut
	// usual is near 1 for the beats of that shape, and sinus for those of them
	// that are not early either.
	usual, sinus []float32
}

func (d *dominant) at(beat int) []cut {
	return d.blocks[beat/blockBeats*d.waves.leads:][:d.waves.leads]
}

func newDominant(w *Waves, r *rhythm) *dominant {
	d := &dominant{waves: w}
	whole := commonest(w)
	// Whether a beat belongs is first judged against the whole record's shape,
	// so that the local one cannot creep towards another class.
	d.judge(r, func(i int) float32 { return w.differenceButGain(i, whole) })
	d.follow(whole)
	d.judge(r, func(i int) float32 { return w.difference(i, d.at(i)) })
	return d
}

// commonest returns the mean of the densest third of a sample of the beats.
func commonest(w *Waves) []cut {
	sample := spread(w.beats, 192)
	third := len(sample) / 3
	distances := func(from int) []float32 {
		return series(len(sample), func(k int) float32 { return w.difference(sample[k], w.beat(from)) })
	}
	radii := series(len(sample), func(k int) float32 {
		d := distances(sample[k])
		slices.Sort(d)
		return d[third]
	})
	radius := slices.Min(radii)
	mean, total := make([]cut, w.leads), make([]float32, w.leads)
	for k, d := range distances(sample[slices.Index(radii, radius)]) {
		if d > radius {
			continue
		}
		for lead, share := range w.share(sample[k]) {
			exact.AddScaled(mean[lead][:], share, w.beat(sample[k])[lead][:])
			total[lead] += share
		}
	}
	for lead := range mean {
		scale(mean[lead][:], 1/total[lead])
	}
	return mean
}

// difference returns the energy by which a beat's QRS complex differs from another.
func (w *Waves) difference(i int, other []cut) (sum float32) {
	for lead, share := range w.share(i) {
		sum += float32(share * squaredDistance(qrsWave.of(&w.beat(i)[lead]), qrsWave.of(&other[lead])))
	}
	return sum
}

// differenceButGain is the difference that no change of each lead's gain explains.
func (w *Waves) differenceButGain(i int, other []cut) (sum float32) {
	for lead, share := range w.share(i) {
		x, y := qrsWave.of(&w.beat(i)[lead]), qrsWave.of(&other[lead])
		along, size := exact.Dot(x, y), energy(y)+tiny
		gain := max(1/mostGain, min(along/size, mostGain))
		sum += float32(share * max(energy(x)-float32(2*gain*along)+float32(square(gain)*size), 0) / square(gain))
	}
	return sum
}

// judge sets usual and sinus from each beat's difference from the dominant shape.
func (d *dominant) judge(r *rhythm, difference func(i int) float32) {
	n := d.waves.beats
	d.usual = series(n, difference)
	limit := min(0.04+float32(3*quantile(n, 0.4, func(i int) float32 { return d.usual[i] })), 0.25)
	for i, v := range d.usual {
		d.usual[i] = below(v, limit)
	}
	d.sinus = series(n, func(i int) float32 { return d.usual[i] * below(min(r.pre[i]-r.cycle[i], 0), 0.1) })
}

// follow sets the blocks. P waves are taken from sinus beats alone.
func (d *dominant) follow(whole []cut) {
	w := d.waves
	cells := (w.beats + blockBeats - 1) / blockBeats * w.leads
	sums, weights := make([]cut, cells), make([]cut, cells)
	parallel.Ranges(w.beats, grain/blockBeats*blockBeats, func(start, end int) {
		for i := start; i < end; i++ {
			for lead, share := range w.share(i) {
				cell, trust := i/blockBeats*w.leads+lead, min(share*float32(8*w.leads), 1)
				for k, v := range &w.beat(i)[lead] {
					weight := float32(trust * d.usual[i])
					if k >= pWave.first && k < tWave.first {
						weight = float32(trust * d.sinus[i])
					}
					sums[cell][k] += float32(weight * v)
					weights[cell][k] += weight
				}
			}
		}
	})
	mean := func(dst, prior *cut, priorWeight float32, first, last int) {
		for k := range dst {
			sum, weight := float32(priorWeight*prior[k]), priorWeight
			for cell := first; cell <= last; cell += w.leads {
				if cell >= 0 && cell < cells {
					sum, weight = sum+sums[cell][k], weight+weights[cell][k]
				}
			}
			dst[k] = sum / weight
		}
	}
	for lead := range whole {
		mean(&whole[lead], &whole[lead], 1, lead, cells)
	}
	d.blocks = make([]cut, cells)
	for cell := range d.blocks {
		mean(&d.blocks[cell], &whole[cell%w.leads], inertia, cell-w.leads, cell+w.leads)
	}
}
