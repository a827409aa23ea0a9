package excerpt

import (
	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// A Mark is a beat as it is shown above a strip.
type Mark struct {
	ecg.Beat
	// RR is the interval that ends at it, in samples. As in package rhythm, it
	// passes over artefacts, and is 0 at an artefact across a gap, and where it is long and holds VF.
	RR int64
	// Number is its place in the timeline.
	Number int
}

// Marks returns the beats in a span. labelOf is given a beat's number.
func Marks(t ecg.Timeline, vf []ecg.Span, span ecg.Span, labelOf func(int) ecg.Label) []Mark {
	var marks []Mark
	first, _ := t.Index(span.Start)
	before := first - 1
	for before >= 0 && labelOf(before).Class() == ecg.X {
		before--
	}
	for i := first; i < len(t.Beats) && t.Beats[i] < span.End; i++ {
		m := Mark{Beat: ecg.Beat{Sample: t.Beats[i], Label: labelOf(i)}, Number: i}
		if m.Label.Class() != ecg.X {
			if before >= 0 && !t.Broken(t.Beats[before], m.Sample) {
				m.RR = m.Sample - t.Beats[before]
			}
			if t.Seconds(m.RR) >= rhythm.PauseSeconds && episode.Overlaps(vf, m.Sample-m.RR, m.Sample) {
				m.RR = 0
			}
			before = i
		}
		marks = append(marks, m)
	}
	return marks
}
