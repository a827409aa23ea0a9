package adaptivev1

import (
	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// The energies here are in units of the median QRS complex.
const (
	// A wave's typical difference is that at typicalQuantile, which is a usual
	// beat's even in bigeminy, plus leastTypicalEnergy for a record without noise.
	typicalQuantile, leastTypicalEnergy = 0.4, 1e-4
	// A slow wave whose typical difference is slowUnitEnergy has the QRS complex's unit.
	slowUnitEnergy = 0.01
	// Differences are compressed from about kneeEnergy, in their wave's unit.
	kneeEnergy = 0.1
	// noiseReachBeats on each side say how noisy the P waves are.
	noiseReachBeats = 4
)

// describeShapes fills in the columns of the three waves, but for the whitened ones.
func describeShapes(v ecg.Vectors, r *beat.Record) {
	waves := [...]wave{
		{Wave: beat.QRS, first: column.QRS, count: column.QRSLen, distance: column.QRSDistance},
		{Wave: beat.P, first: column.P, count: column.PLen, distance: column.PDistance},
		{Wave: beat.T, first: column.T, count: column.TLen, distance: column.TDistance},
	}
	parallel.Ranges(len(waves), 1, func(start, end int) {
		for k := start; k < end; k++ {
			waves[k].fit(r)
		}
	})
	// One pass does all that needs the cuts, as neither they nor the vectors fit in a cache.
	pDistances := make([]float32, r.Beats)
	beat.Ranges(r.Beats, func(start, end int) {
		room := make([]float32, r.Leads*len(beat.Cut{}))
		for i := start; i < end; i++ {
			row := v.Row(i)
			for k := range waves {
				waves[k].describe(row, room, r, i)
			}
			for lead, weight := range r.Weights(i) {
				row[column.Width] += float32(weight * (r.Cuts(i)[lead].LogWidth() - r.Dominant(i)[lead].LogWidth()))
			}
			pDistances[i] = row[column.PDistance]
		}
	})

	noise := beat.MovingMedian(pDistances, noiseReachBeats)
	beat.Each(r.Beats, func(i int) {
		row, before, after := v.Row(i), v.Row(max(i-1, 0)), v.Row(min(i+1, r.Beats-1))
		row[column.Noise] = noise[i]
		row[column.QRSBefore], row[column.QRSAfter] = before[column.QRSDistance], after[column.QRSDistance]
		row[column.PNeighbours] = (before[column.PAngle] + after[column.PAngle]) / 2
	})
}

// A wave is described by how it differs from the dominant beat's: by count
// principal components from the column first, and by its distance, angle and size
// from the column distance.
type wave struct {
	beat.Wave
	first, count, distance int

	typical, unit float32
	axes          []float32
}

// fit finds the wave's typical difference, its unit and its axes in a sample of the beats.
func (w *wave) fit(r *beat.Record) {
	sampled := make([]float32, r.Leads*w.Len())
	w.typical = leastTypicalEnergy + beat.Quantile(r.Beats, typicalQuantile, func(i int) float32 {
		r.Compare(sampled, i, w.Wave)
		return exact.Energy(sampled)
	})
	// The size of the slow waves means less than that of the QRS complex,
	// and their noise more: their unit lies between the two.
	if w.unit = 1; w.Wave != beat.QRS {
		w.unit = root4(w.typical / slowUnitEnergy)
	}
	w.axes = principalAxes(r.Beats, len(sampled), w.count, func(i int) []float32 {
		r.Compare(sampled, i, w.Wave)
		exact.Scale(sampled, compression(exact.Energy(sampled), w.unit))
		return sampled
	})
}

// describe fills in the wave's columns of beat i. The room holds the wave in every lead.
func (w *wave) describe(row, room []float32, r *beat.Record, i int) {
	difference := room[:r.Leads*w.Len()]
	m := r.Compare(difference, i, w.Wave)
	components, e := row[w.first:][:w.count], exact.Energy(difference)
	project(components, difference, w.axes)
	exact.Scale(components, compression(e, w.unit))
	row[w.distance] = logLength(1 + e/w.typical)
	// This rounds otherwise than m.Cosine.
	row[w.distance+1] = 1 - m.Dot/vec.Sqrt(float32(m.Own*m.Template)+beat.Tiny)
	row[w.distance+2] = 2 * logLength((m.Own+w.typical)/(m.Template+w.typical))
}

// compression is the factor that brings a difference of this energy to its
// unit, and a large one to the root of its length: ectopic beats of one class
// vary far more than sinus beats do.
func compression(e, unit float32) float32 {
	return 1 / (unit * root4(1+e/(kneeEnergy*exact.Square(unit))))
}
