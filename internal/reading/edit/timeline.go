package edit

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// MarkedCause is that of a gap that a reader has marked.
const MarkedCause = "marked"

// Gaps returns those of the analysis, less what readers can read, and those that they cannot.
func (s *State) Gaps() []ecg.Gap {
	marked := s.Checks.Spans(finding.Unreadable, finding.Marked)
	stated := slices.Concat(s.Checks.Spans(finding.VF, finding.Confirmed, finding.Marked), s.Checks.Spans(finding.Pause, finding.Marked))
	gaps := episode.Without(s.base.Gaps, episode.Union(s.readable, marked, stated))
	for _, span := range marked {
		gaps = append(gaps, ecg.Gap{Span: span, Cause: MarkedCause})
	}
	if len(marked) > 0 {
		slices.SortFunc(gaps, func(a, b ecg.Gap) int { return cmp.Compare(a.Start, b.Start) })
	}
	return gaps
}

// Timeline returns the beats and gaps as edited, and the ID of each beat. It leaves out
// those in a stretch that a reader has marked as unreadable, as VF or as a pause.
func (s *State) Timeline() (t ecg.Timeline, ids []int32) {
	t = ecg.Timeline{Hz: s.base.Hz, Samples: s.base.Samples, Gaps: s.Gaps()}
	pauses := s.Checks.Spans(finding.Pause, finding.Marked)
	for k, pause := range pauses {
		pauses[k] = s.insidePause(pause)
	}
	hidden := episode.Union(s.Checks.Spans(finding.Unreadable, finding.Marked), s.Checks.Spans(finding.VF, finding.Marked), pauses)
	// An annotation file may mark beats in VF. Those that a rejection brought back go again.
	fibrillating := s.Checks.Spans(finding.VF, finding.Confirmed)
	t.Beats, ids = make([]int64, 0, len(s.cells)), make([]int32, 0, len(s.cells))
	for b := range s.Within(0, t.Samples-1) {
		for len(hidden) > 0 && hidden[0].End <= b.Sample {
			hidden = hidden[1:]
		}
		if (len(hidden) == 0 || b.Sample < hidden[0].Start) && (b.ID < len(s.base.Beats) || !episode.Overlaps(fibrillating, b.Sample, b.Sample+1)) {
			t.Beats, ids = append(t.Beats, b.Sample), append(ids, int32(b.ID))
		}
	}
	return t, ids
}

// Hidden reports whether a reader's mark keeps a beat at this sample out of the reading.
func (s *State) Hidden(sample int64) bool {
	return slices.ContainsFunc([]finding.Kind{finding.Unreadable, finding.VF, finding.Pause}, func(kind finding.Kind) bool {
		over := s.Checks.Over(kind, ecg.Span{Start: sample, End: sample + 1})
		if len(over) == 0 || over[0].Status != finding.Marked {
			return false
		}
		inside := s.insidePause(over[0].Span)
		return kind != finding.Pause || inside.Start <= sample && sample < inside.End
	})
}

// insidePause leaves out the beats at its two ends, wherever a run puts them.
func (s *State) insidePause(pause ecg.Span) ecg.Span {
	reach := int64(MatchSeconds * s.base.Hz)
	return ecg.Span{Start: pause.Start + reach, End: pause.End - reach}
}

// Settled reports whether an edit has left nothing to ask about a detection.
func (s *State) Settled(id int) bool {
	return s.cells != nil && (s.cells[id].away || s.cells[id].basis == Stated || s.Hidden(s.base.Beats[id]))
}
