package join

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// leastGapSeconds is the briefest gap that breaks an RR interval. A briefer
	// one between two pieces is taken for the jitter of their stamps.
	leastGapSeconds = 0.05
	// jitterSeconds is how far a computer's stamps may be off.
	jitterSeconds = 0.1
	// mostDriftSeconds is how far a piece's own rate may move its beats before samples make up for it.
	mostDriftSeconds = 0.01
)

// A placer adds one piece after the other.
type placer struct {
	Layout
	last slot
	end  int64
	// zero is the time of sample 0 by the pieces' clock, once a piece has told it.
	zero, zeroDoubt float64
	// drift is the samples that the pieces since the last gap would have had more at the record's rate.
	drift float64
	// rough is set once the stamps have proved to be off by more than jitterSeconds.
	rough bool
}

func (p *placer) add(s slot) error {
	start, seam := float64(p.end), p.Places != nil && (!s.timed || !p.last.timed)
	if s.timed && math.IsNaN(p.zero) {
		p.zero, p.zeroDoubt = s.start-start/p.Hz, s.startDoubt
	} else if s.timed {
		gap, unsure, err := p.gapBefore(s)
		if err != nil {
			return err
		}
		if start, seam = start+gap, seam || unsure; gap > 0 {
			p.drift, seam = 0, false
		}
		if isSummerTime(s, gap/p.Hz) {
			p.Warnings = append(p.Warnings, fmt.Sprintf("%s: the hour before it is taken as missing; if summer time began then, the later times are an hour late", s.Name))
		}
	}
	if days := (start/p.Hz + s.seconds()) / secondsPerDay; days > ecg.MaxDuration.Hours()/24 {
		return fmt.Errorf("with %s the record lasts %.4g days, above the limit of %.0f days; correct its start, or put it and the later pieces into another folder", s.Name, days, ecg.MaxDuration.Hours()/24)
	}
	place := Place{Piece: s.index, Seam: seam}
	place.Start = int64(start)
	place.End = place.Start + s.Samples + p.slip(s, start)
	p.Places, p.last, p.end = append(p.Places, place), s, place.End
	return nil
}

// gapBefore returns the number of missing samples before a timed piece. If there
// are none, unsure says that its time does not show it to abut the piece before either.
func (p *placer) gapBefore(s slot) (samples float64, unsure bool, _ error) {
	// late counts from the record's start, and apart from the piece before.
	late := s.start - p.zero - float64(p.end)/p.Hz
	apart, resolution := late, p.zeroDoubt+s.startDoubt
	if p.last.timed {
		apart, resolution = s.start-p.last.end, p.last.endDoubt+s.startDoubt
	}
	if s.wholeSeconds || p.last.wholeSeconds {
		resolution = max(resolution, 1-0.5/p.Hz)
	}
	overlaps := -apart > max(resolution, jitterSeconds)+clockDrift(p.last.seconds())
	switch parted := apart >= max(resolution, leastGapSeconds); {
	case overlaps && -apart < EdgeSeconds && p.last.timed && goesOn(p.last.Tail, s.Head):
		p.rough = true // as when a file ends within a packet, whose rows have one stamp
		return 0, true, nil
	case overlaps:
		return 0, false, overlap(p.last, s, -apart)
	case parted && late < leastGapSeconds:
		return 0, true, nil
	// What each join hides adds up, unless the pieces slip to make up for it.
	case parted || late >= max(resolution, jitterSeconds) && !p.slips(s):
		return math.Ceil(max(math.Round(late*p.Hz), leastGapSeconds*p.Hz)), false, nil
	}
	// Stamps that are this rough may hide a loss.
	return 0, apart > 2*jitterSeconds && !s.wholeSeconds && !p.last.wholeSeconds, nil
}

// goesOn reports whether a piece surely starts with other samples than the one before ends with.
func goesOn(tail, head []float32) bool {
	const compared = 6
	if len(tail) < compared || len(head) < compared || slices.ContainsFunc(head[:compared], func(v float32) bool { return v != v }) {
		return false
	}
	for i := range len(tail) - compared + 1 {
		if slices.Equal(tail[i:i+compared], head[:compared]) {
			return false
		}
	}
	return true
}

// slips reports whether a piece's stamps are finer evidence of where it ends than the rates so far.
func (p *placer) slips(s slot) bool { return s.timed && s.Fitted && !s.wholeSeconds && !p.rough }

// isSummerTime reports whether a gap is one hour, early on a Sunday.
func isSummerTime(after slot, seconds float64) bool {
	return math.Abs(seconds-3600) < 2 && !after.HasZone && after.HasDate && after.Start.Weekday() == time.Sunday && after.Start.Hour() < 6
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
	if behind := float64((s.start-p.zero)*p.Hz) - start + gain; p.slips(s) && math.Abs(behind) > max(jitterSeconds, p.zeroDoubt+s.startDoubt)*p.Hz {
		owed, p.drift = behind, behind
	}
	most := s.Samples / 100
	slip := min(max(int64(math.Round(owed)), -most), most)
	p.drift -= float64(slip)
	return slip
}
