// Package survey walks a recording in blocks and finds where its leads are
// dead: missing, flat or clipped.
package survey

import (
	"errors"
	"io"
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/block"
)

// The causes of a gap.
const (
	Missing = "missing"
	Flat    = "flat"
	Clipped = "clipped"
	Noise   = "noise"
)

const (
	// BlockSeconds is the length of a block.
	BlockSeconds = 120
	// MarginSeconds is what a block shares with its neighbour on each side.
	MarginSeconds = 8
	// BriefSeconds is the length below which a dropout cannot hide a beat.
	BriefSeconds = 0.05
)

// A Block is a stretch of every lead.
type Block struct {
	// Leads holds Core and a margin on each side. Leads[l][0] is sample Origin.
	Leads  [][]float32
	Origin int64
	Core   ecg.Span
	// Dead lists for each lead, in order and as indices into it, the spans that
	// hold no signal. What lies outside the recording is missing.
	Dead [][]ecg.Gap
}

// A Walk steps through the blocks of a recording, and gathers the gaps in which all leads are dead.
type Walk struct {
	hz     float64
	margin int
	blocks *block.Scanner
	found  gapList
}

// NewWalk returns a Walk through r.
func NewWalk(r ecg.Reader) *Walk {
	hz := r.Recording().Hz
	w := &Walk{hz: hz, margin: int(math.Ceil(MarginSeconds * hz)), found: gapList{brief: int64(math.Ceil(BriefSeconds * hz))}}
	w.blocks = block.NewScanner(r, int(math.Ceil(BlockSeconds*hz)), w.margin)
	return w
}

// Next makes b, which is zero or an earlier block, the next block. It leaves the others as
// they are. It returns io.EOF after the last.
func (w *Walk) Next(b *Block) (err error) {
	if b.Leads, err = w.blocks.Next(b.Leads); err != nil {
		return err
	}
	if b.Dead == nil {
		b.Dead = make([][]ecg.Gap, len(b.Leads))
	}
	start := w.blocks.Start
	b.Origin, b.Core = start-int64(w.margin), ecg.Span{Start: start, End: start + int64(w.blocks.Len)}
	for l, x := range b.Leads {
		b.Dead[l] = deadSpans(b.Dead[l][:0], x, w.hz)
	}
	common := b.Dead[0]
	for _, dead := range b.Dead[1:] {
		common = intersect(common, dead)
	}
	for _, g := range common {
		g.Start, g.End = max(g.Start+b.Origin, b.Core.Start), min(g.End+b.Origin, b.Core.End)
		if g.Start < g.End {
			w.found.add(g, g.Start == b.Core.Start)
		}
	}
	return nil
}

// End takes the error with which Next has failed. After io.EOF it returns the length and the gaps.
func (w *Walk) End(err error) (ecg.Timeline, error) {
	if !errors.Is(err, io.EOF) {
		return ecg.Timeline{}, err
	}
	w.found.dropBrief()
	return ecg.Timeline{Hz: w.hz, Samples: w.blocks.Start, Gaps: w.found.gaps}, nil
}

// Run walks through r to its end.
func Run(r ecg.Reader) (ecg.Timeline, error) {
	var b Block
	for w := NewWalk(r); ; {
		if err := w.Next(&b); err != nil {
			return w.End(err)
		}
	}
}

// intersect returns the spans that are in both lists. A lead that is stuck says
// more about the cause than one that is missing.
func intersect(a, b []ecg.Gap) []ecg.Gap {
	var both []ecg.Gap
	for len(a) > 0 && len(b) > 0 {
		g := ecg.Gap{Span: ecg.Span{Start: max(a[0].Start, b[0].Start), End: min(a[0].End, b[0].End)}, Cause: a[0].Cause}
		if g.Cause == Missing {
			g.Cause = b[0].Cause
		}
		if g.Start < g.End {
			both = append(both, g)
		}
		if a[0].End < b[0].End {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return both
}

// A gapList joins gaps that touch and forgets brief ones.
type gapList struct {
	gaps  []ecg.Gap
	brief int64
}

// add appends g. At the seam of two blocks, a stuck signal keeps the cause that
// the first block gave it, which saw where the signal came from.
func (l *gapList) add(g ecg.Gap, seam bool) {
	if n := len(l.gaps); n > 0 && l.gaps[n-1].End == g.Start {
		if last := &l.gaps[n-1]; last.Cause == g.Cause || seam && last.Cause != Missing && g.Cause != Missing {
			last.End = g.End
			return
		}
	}
	l.dropBrief()
	l.gaps = append(l.gaps, g)
}

func (l *gapList) dropBrief() {
	if n := len(l.gaps); n > 0 && l.gaps[n-1].End-l.gaps[n-1].Start < l.brief {
		l.gaps = l.gaps[:n-1]
	}
}
