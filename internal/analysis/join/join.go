// Package join works out where the pieces of one recording lie: their order,
// their common rate and the gaps between them. Package recording reads them.
package join

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Piece is what is known of one file. Its Samples are counted.
type Piece struct {
	Name string
	ecg.Recording
	// Fitted says that the rate may have been estimated from time stamps.
	Fitted bool
	// Origin is the value in seconds of a time column at sample 0, if HasOrigin.
	Origin    float64
	HasOrigin bool
	// Opening is a digest of the first samples, or 0 if they are too few or too even to tell by.
	Opening uint64
}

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

const (
	// leastGapSeconds is the briefest gap that breaks an RR interval. A briefer
	// one between two pieces is taken for the jitter of their stamps.
	leastGapSeconds = 0.05
	// jitterSeconds is how far a computer's stamps may be off.
	jitterSeconds = 0.1
	// mostDriftSeconds is how far a piece's own rate may move its beats before samples make up for it.
	mostDriftSeconds = 0.01
)

// Arrange lays out at least one piece, none of them empty. Its error names the pieces
// that differ in rate or overlap, or the one that makes the record too long.
func Arrange(pieces []Piece) (Layout, error) {
	hz, err := commonRate(pieces)
	if err != nil {
		return Layout{}, err
	}
	slots, warnings, err := order(pieces)
	if err != nil {
		return Layout{}, err
	}
	p := placer{Layout: Layout{Hz: hz, Warnings: warnings}, zero: math.NaN()}
	for _, s := range slots {
		if err := p.add(s); err != nil {
			return Layout{}, err
		}
	}
	return p.Layout, nil
}

// A placer adds one piece after the other.
type placer struct {
	Layout
	last slot
	end  int64
	// zero is the time of sample 0 by the pieces' clock, once a piece has told it.
	zero float64
	// drift is the samples that the pieces since the last gap would have had more at the record's rate.
	drift float64
}

func (p *placer) add(s slot) error {
	start := float64(p.end)
	if s.timed && math.IsNaN(p.zero) {
		p.zero = s.at - start/p.Hz
	} else if s.timed {
		gap, err := p.gapBefore(s)
		if err != nil {
			return err
		}
		if start += gap; gap > 0 {
			p.drift = 0
		}
	}
	if days := (start/p.Hz + s.seconds()) / secondsPerDay; days > ecg.MaxDuration.Hours()/24 {
		return fmt.Errorf("with %s the record lasts %.4g days, above the limit of %.0f days; correct its start, or put it and the later pieces into another folder", s.Name, days, ecg.MaxDuration.Hours()/24)
	}
	place := Place{Piece: s.index, Seam: p.Places != nil && int64(start) == p.end && (!s.timed || !p.last.timed)}
	place.Start = int64(start)
	place.End = place.Start + s.Samples + p.slip(s, start)
	p.Places, p.last, p.end = append(p.Places, place), s, place.End
	return nil
}

// gapBefore returns the number of missing samples before a timed piece.
func (p *placer) gapBefore(s slot) (float64, error) {
	// late counts from the record's start, and apart from the piece before.
	late := s.at - p.zero - float64(p.end)/p.Hz
	apart, resolution := late, 0.0
	if p.last.timed {
		apart = s.at - p.last.at - p.last.seconds()
	}
	if s.wholeSeconds || p.last.wholeSeconds {
		resolution = 1 - 0.5/p.Hz
	}
	if -apart > max(resolution, jitterSeconds)+clockDrift(p.last.seconds()) {
		return 0, overlap(p.last, s, -apart)
	}
	// What each join hides adds up. Only fitted rates can be to blame for that.
	if apart < max(resolution, leastGapSeconds) && (late < max(resolution, jitterSeconds) || s.slips()) {
		return 0, nil
	}
	return max(math.Round(late*p.Hz), math.Ceil(leastGapSeconds*p.Hz)), nil
}

// clockDrift is how far a recorder's clock and its count of samples may part during a long piece.
func clockDrift(seconds float64) float64 {
	if seconds < 600 {
		return 0
	}
	return seconds / 10_000
}

func overlap(first, second slot, seconds float64) error {
	if !first.timed {
		return fmt.Errorf("%s has no start time, and is %.3f s too long to fit before %s; rename it so that it follows the right piece, or take it out of the folder", first.Name, seconds, second.Name)
	}
	return fmt.Errorf("%s and %s overlap by %.3f s; take one out of the folder, correct its times, or leave out --join", first.Name, second.Name, min(seconds, second.seconds()))
}

// slip returns how many samples a piece that starts here must gain to end at its true time.
func (p *placer) slip(s slot, start float64) int64 {
	gain := float64(s.seconds()*p.Hz) - float64(s.Samples)
	p.drift += gain
	owed := 0.0
	if math.Abs(p.drift) > mostDriftSeconds*p.Hz {
		owed = p.drift
	}
	if behind := float64((s.at-p.zero)*p.Hz) - start + gain; s.slips() && math.Abs(behind) > jitterSeconds*p.Hz {
		owed, p.drift = behind, behind
	}
	most := s.Samples / 100
	slip := min(max(int64(math.Round(owed)), -most), most)
	p.drift -= float64(slip)
	return slip
}

// commonRate returns the rate of most samples, and a stated one before a fitted one.
func commonRate(pieces []Piece) (float64, error) {
	voters := slices.DeleteFunc(slices.Clone(pieces), func(p Piece) bool { return p.Fitted })
	if len(voters) == 0 {
		voters = slices.Clone(pieces)
	}
	usual := medianByRate(voters)
	for _, p := range pieces {
		// The fewer the stamps, the rougher the rate that is fitted to them.
		off := math.Abs(p.Hz/usual.Hz - 1)
		if off > 1e-6 && (!p.Fitted || off > 0.003 && off*p.seconds() > 0.02) {
			return 0, fmt.Errorf("%s has a rate of %.6g Hz and %s of %.6g Hz; the pieces of a record need one rate, so put them into different folders or leave out --join", p.Name, p.Hz, usual.Name, usual.Hz)
		}
	}
	return usual.Hz, nil
}

func medianByRate(pieces []Piece) Piece {
	slices.SortStableFunc(pieces, func(a, b Piece) int { return cmp.Compare(a.Hz, b.Hz) })
	var all, below int64
	for _, p := range pieces {
		all += p.Samples
	}
	return pieces[slices.IndexFunc(pieces, func(p Piece) bool {
		below += p.Samples
		return 2*below >= all
	})]
}
