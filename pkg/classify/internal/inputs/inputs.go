// Package inputs assembles what version 2 of the auto model sees of each beat: the
// columns of package relative, more of its timing, and its waveform in each lead
// beside the dominant beat's. None depends on the rate, gain or polarity of a lead.
//
// These inputs must never change, not by a bit: stored models rely on every column.
// Products are converted before they are added, which forbids fused multiply-adds.
package inputs

import (
	"github.com/keybeat/keybeat/pkg/classify/internal/relative"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/sequence"
)

type describer struct {
	*beat.BlockV1
	Block    sequence.Block
	relative *relative.Describer
	// Memory that each block reuses.
	outlines, templates outlines
	families            []familyMean
	tile                tile
}

// A User takes the inputs of blocks as a beat.UserV1 takes their measurements: Work for
// several at once, and then Finish in order.
type User struct{ Work, Finish func(*sequence.Block) }

// New returns a stream that passes each block to one of a few users. The Add of the
// last beat waits for the last call.
func New(t ecg.Timeline, leads int, newUser func() User) *beat.StreamV1 {
	return beat.NewStreamV1(t, leads, func() beat.UserV1 {
		d, user := &describer{relative: relative.NewDescriber(t)}, newUser()
		return beat.UserV1{
			Describe: func(measured *beat.BlockV1) {
				d.describe(measured)
				user.Work(&d.Block)
			},
			Deliver: func(*beat.BlockV1) { user.Finish(&d.Block) },
		}
	})
}

func (d *describer) describe(measured *beat.BlockV1) {
	d.BlockV1 = measured
	b := &d.Block
	b.Reset(measured.First, measured.Beats, len(measured.Leads), BeatDim, LeadDim)
	for i, row := range d.relative.Describe(measured) {
		copy(b.Timing[i*BeatDim:], row[:])
	}
	d.describeTiming()
	for lead := range measured.Leads {
		d.describeLead(lead)
	}
	b.Clamp()
}
