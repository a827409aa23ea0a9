package beat

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// commonestSampleBeats are compared with each other, at a cost of their square.
	commonestSampleBeats = 192
	// The dominant beat is followed in stretches of stretchBeats, each averaged
	// with the stretches beside it.
	stretchBeats = 48
	// priorBeats is how many beats the whole record's dominant beat counts for
	// in each such mean. It prevails through a long run of another shape.
	priorBeats = 4
	// A lead enters that mean in full from 1/fullWeightRatio of an equal weight.
	fullWeightRatio = 8
	// Posture changes a lead's gain by up to mostGain either way.
	mostGain = 1.7

	// A beat is usual while its squared distance from the dominant beat is
	// within leastUsualEnergy plus usualRatio times that at usualQuantile, which
	// is a usual beat's even in bigeminy. Noise widens that to mostUsualEnergy.
	leastUsualEnergy, mostUsualEnergy = 0.04, 0.25
	usualRatio, usualQuantile         = 3, 0.4
	// A sinus beat comes at most about sinusEarlyLog, a tenth of a cycle, early.
	sinusEarlyLog = 0.1
)

// findDominant finds the commonest shape and follows it over the day.
func (r *Record) findDominant() {
	overall := r.commonest()
	// Whether a beat is usual is first decided by the whole record's shape, so
	// that the local one cannot drift towards another class.
	r.markUsual(func(i int) float32 { return r.distanceAtBestGain(i, overall) })
	r.followDominant(overall)
	r.markUsual(func(i int) float32 { return r.distance(i, r.Dominant(i)) })
}

// commonest returns the mean of the densest third of a sample of the beats.
func (r *Record) commonest() []Cut {
	sample := Sample(r.Beats, commonestSampleBeats)
	third := len(sample) / 3
	distances := func(from int) []float32 {
		return Series(len(sample), func(k int) float32 { return r.distance(sample[k], r.Cuts(from)) })
	}
	radii := Series(len(sample), func(k int) float32 {
		d := distances(sample[k])
		slices.Sort(d)
		return d[third]
	})
	radius := slices.Min(radii)
	mean, total := make([]Cut, r.Leads), make([]float32, r.Leads)
	for k, d := range distances(sample[slices.Index(radii, radius)]) {
		if d > radius {
			continue
		}
		for lead, weight := range r.Weights(sample[k]) {
			exact.AddScaled(mean[lead][:], weight, r.Cuts(sample[k])[lead][:])
			total[lead] += weight
		}
	}
	for lead := range mean {
		exact.Scale(mean[lead][:], 1/total[lead])
	}
	return mean
}

// distance returns the weighted squared distance of beat i's QRS complex from another.
func (r *Record) distance(i int, other []Cut) (sum float32) {
	for lead, weight := range r.Weights(i) {
		sum += float32(weight * numeric.SquaredDistance(QRS.Of(&r.Cuts(i)[lead]), QRS.Of(&other[lead])))
	}
	return sum
}

// distanceAtBestGain is the distance that no change of each lead's gain explains.
func (r *Record) distanceAtBestGain(i int, other []Cut) (sum float32) {
	for lead, weight := range r.Weights(i) {
		x, y := QRS.Of(&r.Cuts(i)[lead]), QRS.Of(&other[lead])
		dot, size := numeric.Dot(x, y), exact.Energy(y)+Tiny
		gain := max(1/mostGain, min(dot/size, mostGain))
		sum += float32(weight * max(exact.Energy(x)-float32(2*gain*dot)+float32(exact.Square(gain)*size), 0) / exact.Square(gain))
	}
	return sum
}

// markUsual sets Usual and Sinus from each beat's distance from the dominant shape.
func (r *Record) markUsual(distance func(i int) float32) {
	usual := Series(r.Beats, distance)
	typical := Quantile(r.Beats, usualQuantile, func(i int) float32 { return usual[i] })
	limit := min(leastUsualEnergy+float32(usualRatio*typical), mostUsualEnergy)
	Each(r.Beats, func(i int) { usual[i] = within(usual[i], limit) })
	r.Usual = usual
	r.Sinus = Series(r.Beats, func(i int) float32 { return usual[i] * r.RR.notEarly(i, sinusEarlyLog) })
}

// followDominant averages the usual beats of each stretch, and the P waves of
// its sinus beats alone.
func (r *Record) followDominant(overall []Cut) {
	cells := (r.Beats + stretchBeats - 1) / stretchBeats * r.Leads
	sums, weights := make([]Cut, cells), make([]Cut, cells)
	parallel.Ranges(r.Beats, grainBeats/stretchBeats*stretchBeats, func(start, end int) {
		for i := start; i < end; i++ {
			for lead, leadWeight := range r.Weights(i) {
				cell, share := i/stretchBeats*r.Leads+lead, min(leadWeight*float32(fullWeightRatio*r.Leads), 1)
				usual, sinus := float32(share*r.Usual[i]), float32(share*r.Sinus[i])
				for k, v := range &r.Cuts(i)[lead] {
					weight := usual
					if k >= P.first && k < T.first {
						weight = sinus
					}
					sums[cell][k] += float32(weight * v)
					weights[cell][k] += weight
				}
			}
		}
	})
	mean := func(dst, prior *Cut, priorWeight float32, first, last int) {
		for k := range dst {
			sum, weight := float32(priorWeight*prior[k]), priorWeight
			for cell := first; cell <= last; cell += r.Leads {
				if cell >= 0 && cell < cells {
					sum, weight = sum+sums[cell][k], weight+weights[cell][k]
				}
			}
			dst[k] = sum / weight
		}
	}
	for lead := range overall {
		mean(&overall[lead], &overall[lead], 1, lead, cells)
	}
	r.dominant = make([]Cut, cells)
	parallel.Ranges(cells, grainBeats/stretchBeats, func(start, end int) {
		for cell := start; cell < end; cell++ {
			mean(&r.dominant[cell], &overall[cell%r.Leads], priorBeats, cell-r.Leads, cell+r.Leads)
		}
	})
}
