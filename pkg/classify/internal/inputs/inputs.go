// Package inputs assembles what version 2 of the auto model sees of each beat: the
// columns of package relative, more of its timing, and its waveform in each lead
// beside the dominant beat's. None depends on the rate, gain or polarity of a lead.
//
// These inputs must never change, not by a bit: stored models rely on every column.
// Products are converted before they are added, which forbids fused multiply-adds.
package inputs

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/classify/internal/relative"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// Limit bounds the magnitude of every input.
const Limit = 32

// A Block holds the inputs of some thousand successive beats.
type Block struct {
	// First is the number in the record of the first of so many Beats.
	First, Beats, Leads int
	// Timing has BeatDim columns for each beat. Waves has LeadDim for each lead of each
	// beat, and Weights each lead's share in describing the beat.
	Timing, Waves, Weights []float32
}

type describer struct {
	*beat.BlockV1
	Block    Block
	relative *relative.Describer
	// Memory that each block reuses.
	outlines, templates []outline
	families            []familyMean
}

// New returns a stream that passes each block to use, in order and on another
// goroutine. The block's memory is reused. The Add of the last beat waits for the last call.
func New(t ecg.Timeline, leads int, use func(*Block)) *beat.StreamV1 {
	d := &describer{relative: relative.NewDescriber(t)}
	return beat.NewStreamV1(t, leads, func(measured *beat.BlockV1) {
		d.describe(measured)
		use(&d.Block)
	}, func(*beat.BlockV1) {})
}

func (d *describer) describe(measured *beat.BlockV1) {
	d.BlockV1 = measured
	b, n := &d.Block, measured.Beats
	b.First, b.Beats, b.Leads = measured.First, n, len(measured.Leads)
	b.Timing, b.Waves, b.Weights = resize(b.Timing, n*BeatDim), resize(b.Waves, n*b.Leads*LeadDim), resize(b.Weights, n*b.Leads)
	for i, row := range d.relative.Describe(measured) {
		copy(b.Timing[i*BeatDim:], row[:])
	}
	d.describeTiming()
	for lead := range measured.Leads {
		d.describeLead(lead)
	}
	// Only amplitudes that overflow give values that need this.
	for _, x := range [][]float32{b.Timing, b.Waves, b.Weights} {
		if low, high, finite := vec.Range(x); !finite || low < -Limit || high > Limit {
			for i, v := range x {
				x[i] = exact.Clamp(v, Limit)
			}
		}
	}
}

// resize returns n values, in the memory of s if that is large enough.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
