package adaptivev1

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

const (
	// noiseSampleBeats are enough to estimate the covariance of the components.
	noiseSampleBeats = 4096
	// Each variance gains ridgeShare of their mean and leastVariance, so that a
	// direction without noise is not magnified without limit.
	ridgeShare, leastVariance = 0.05, 1e-6
	// Whitened components are compressed from an energy of kneeVariances, and
	// scaled by whiteGain: a length of 1 is then far out, and few go beyond 2.
	kneeVariances, whiteGain = 40, 0.1
	// leastWhiteEnergy keeps the differences among usual beats out of Distance.
	leastWhiteEnergy = 0.05
)

// whiten fills in the waves' components in units of how they vary from one
// sinus beat to the next. That discounts breathing, jitter and noise, and
// brings out a small change in a direction that is otherwise still.
func whiten(v ecg.Vectors, sinus []float32) {
	const n = column.WhitenedLen
	waves := func(i int) []float32 { return v.Row(i)[column.QRS:][:n] }
	noise := make([]float64, n*n)
	var step [n]float64
	total := beat.Tiny
	for _, i := range beat.Sample(v.Len()-1, noiseSampleBeats) {
		weight := float64(sinus[i] * sinus[i+1])
		for k := range step {
			step[k] = float64(waves(i + 1)[k] - waves(i)[k])
		}
		for k := range step {
			exact.AddScaled(noise[k*n:][:k+1], weight*step[k], step[:])
		}
		total += weight + weight // a step holds the noise of two beats
	}
	floor := leastVariance
	for k := range noise {
		if noise[k] /= total; k%(n+1) == 0 {
			floor += float64(noise[k] * (ridgeShare / n))
		}
	}
	for k := range n {
		noise[k*(n+1)] += floor
	}
	exact.Whitener(noise, n, floor)
	transposed := padded(n, n, func(row, column int) float32 { return float32(noise[column*n+row]) })

	beat.Each(v.Len(), func(i int) {
		white := v.Row(i)[column.Whitened:][:n]
		project(white, waves(i), transposed)
		e := exact.Energy(white)
		shrink := whiteGain / (root4(1+e/kneeVariances) * root4(vec.Sqrt(1+e/kneeVariances)))
		exact.Scale(white, shrink)
		v.Row(i)[column.Distance] = logLength(leastWhiteEnergy + float32(e*exact.Square(shrink)))
	})
}
