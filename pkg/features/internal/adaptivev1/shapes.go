package adaptivev1

import (
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/vec"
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
	describeWave(v, r, beat.QRS, column.QRS, column.QRSLen, column.QRSDistance)
	describeWave(v, r, beat.P, column.P, column.PLen, column.PDistance)
	describeWave(v, r, beat.T, column.T, column.TLen, column.TDistance)

	noise := beat.MovingMedian(beat.Series(r.Beats, func(i int) float32 { return v.Row(i)[column.PDistance] }), noiseReachBeats)
	for i := range r.Beats {
		row, before, after := v.Row(i), v.Row(max(i-1, 0)), v.Row(min(i+1, r.Beats-1))
		for lead, weight := range r.Weights(i) {
			row[column.Width] += float32(weight * (r.Cuts(i)[lead].LogWidth() - r.Dominant(i)[lead].LogWidth()))
		}
		row[column.Noise] = noise[i]
		row[column.QRSBefore], row[column.QRSAfter] = before[column.QRSDistance], after[column.QRSDistance]
		row[column.PNeighbours] = (before[column.PAngle] + after[column.PAngle]) / 2
	}
}

// describeWave fills in how a wave differs from the dominant beat's: count
// principal components from the column first, and its distance, angle and size
// from the column distance.
func describeWave(v ecg.Vectors, r *beat.Record, wave beat.Wave, first, count, distance int) {
	sampled := make([]float32, r.Leads*wave.Len())
	typical := leastTypicalEnergy + beat.Quantile(r.Beats, typicalQuantile, func(i int) float32 {
		r.Compare(sampled, i, wave)
		return exact.Energy(sampled)
	})
	// The size of the slow waves means less than that of the QRS complex,
	// and their noise more: their unit lies between the two.
	unit := float32(1)
	if wave != beat.QRS {
		unit = root4(typical / slowUnitEnergy)
	}
	axes := principalAxes(r.Beats, len(sampled), count, func(i int) []float32 {
		r.Compare(sampled, i, wave)
		exact.Scale(sampled, compression(exact.Energy(sampled), unit))
		return sampled
	})
	beat.Ranges(r.Beats, func(start, end int) {
		difference := make([]float32, len(sampled))
		for i := start; i < end; i++ {
			m := r.Compare(difference, i, wave)
			row, e := v.Row(i), exact.Energy(difference)
			components := row[first:][:count]
			vec.Combine(components, axes, difference, count)
			exact.Scale(components, compression(e, unit))
			row[distance] = logLength(1 + e/typical)
			// This rounds otherwise than m.Cosine.
			row[distance+1] = 1 - m.Dot/vec.Sqrt(float32(m.Own*m.Template)+beat.Tiny)
			row[distance+2] = 2 * logLength((m.Own+typical)/(m.Template+typical))
		}
	})
}

// compression is the factor that brings a difference of this energy to its
// unit, and a large one to the root of its length: ectopic beats of one class
// vary far more than sinus beats do.
func compression(e, unit float32) float32 {
	return 1 / (unit * root4(1+e/(kneeEnergy*exact.Square(unit))))
}
