// Package relative assembles version 1 of the auto model's features from the
// measurements of beat.BlockV1. They say how each beat departs, in shape and in
// timing, from the patient's own dominant beat, and depend on neither the rate,
// gain, polarity nor order of the leads.
//
// This feature set must never change, not by a bit: stored models rely on every
// column. Version 2 of the model adds those of package inputs.
//
// Products are converted before they are added, which forbids fused
// multiply-adds, so that all processors compute the same bits.
package relative

import (
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// maxFeature is above every column of a real signal.
const maxFeature = 32

// A block is a run of measured beats and their rows. Its memory is reused.
type block struct {
	*beat.BlockV1
	rows          [][Dim]float32
	sampleSeconds float32
	// pWeight is each lead's share in describing P waves.
	pWeight [beat.LeadsV1]float32
}

// New returns a stream that calls emit for each beat in order, a block of beats
// at a time, with a row of Dim features. The row is reused.
func New(t ecg.Timeline, leads int, emit func(i int, row []float32)) *beat.StreamV1 {
	return beat.NewStreamV1(t, leads, func() beat.UserV1 {
		b := &NewDescriber(t).block
		return beat.UserV1{Describe: b.describe, Deliver: func(measured *beat.BlockV1) {
			for i := range b.rows {
				emit(measured.First+i, b.rows[i][:])
			}
		}}
	})
}

// A Describer gives the same features to one who measures the blocks.
type Describer struct{ block block }

// NewDescriber returns a Describer for the blocks of t.
func NewDescriber(t ecg.Timeline) *Describer {
	return &Describer{block{sampleSeconds: float32(1 / t.Hz)}}
}

// Describe returns a row for each beat of the next block. The rows are reused.
func (d *Describer) Describe(measured *beat.BlockV1) [][Dim]float32 {
	d.block.describe(measured)
	return d.block.rows
}

// describe fills in the rows.
func (b *block) describe(measured *beat.BlockV1) {
	if b.rows == nil {
		b.rows = make([][Dim]float32, measured.Beats+1) // blocks differ by a beat
	}
	b.BlockV1, b.rows = measured, b.rows[:measured.Beats]
	clear(b.rows)
	b.compareShapes()
	b.compareAtria()
	b.searchAtria()
	b.measureCoherence()
	b.findFusions()
	b.compareTiming()
	b.addContext()
	for i := range b.rows {
		for c, v := range &b.rows[i] {
			// Only amplitudes that overflow give NaN, which becomes 0.
			b.rows[i][c] = exact.Clamp(v, maxFeature)
		}
	}
}

// rootContrast compares two energies by their amplitudes.
func rootContrast(a, b float32) float32 { return beat.Contrast(exact.Root(a), exact.Root(b)) }

// angle spreads out the likenesses near 1, where most beats are.
func angle(likeness float32) float32 { return exact.Root(1 - likeness) }
