// Package join works out where the pieces of one recording lie: their order,
// their common rate and the gaps between them. Package recording reads them.
package join

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/ecgtext"
)

// A Piece is what is known of one file. Its Samples are counted.
type Piece struct {
	Name string
	ecg.Recording
	// Fitted says that the rate may have been estimated from time stamps.
	Fitted bool
	// Placing is what its time columns say, if it has any.
	ecgtext.Placing
	// Opening is a digest of the first samples, or 0 if they are too few or too even to tell by.
	Opening uint64
	// Head and Tail are the first and the last EdgeSeconds of the first lead, if Fitted.
	Head, Tail []float32
}

// EdgeSeconds is longer than the packets that a computer stamps as one.
const EdgeSeconds = 1.0

func (p Piece) seconds() float64 { return float64(p.Samples) / p.Hz }

// A Place is the samples of the record that a piece fills. Their number differs from
// the piece's own only where that keeps its beats at their true times.
type Place struct {
	ecg.Span
	// Piece counts in the argument of Arrange.
	Piece int
	// Seam says that nothing tells how much time passed between the piece before and this one.
	Seam bool
}

// A Layout has the places in order of time.
type Layout struct {
	Hz       float64
	Places   []Place
	Warnings []string
}

// Arrange lays out at least one piece, none of them empty. Its error names the pieces
// that differ in rate or overlap, or the one that makes the record too long.
func Arrange(pieces []Piece) (Layout, error) {
	rates := newRates(pieces)
	if err := rates.check(); err != nil {
		return Layout{}, err
	}
	pieces = slices.Clone(pieces)
	for i, p := range pieces {
		if hz := pieces[rates.usual].Hz; p.isScrap(hz) {
			pieces[i].Hz = hz
		}
	}
	slots, warnings, err := order(pieces)
	if err != nil {
		return Layout{}, err
	}
	p := placer{Layout: Layout{Hz: rates.common(slots), Warnings: warnings}, zero: math.NaN()}
	for _, s := range slots {
		if err := p.add(s); err != nil {
			return Layout{}, err
		}
	}
	return p.Layout, nil
}
