package edit

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A View is what one reader said: a label, or a verdict in a few words.
type View struct {
	Says  string
	Entry *labellog.Entry
}

// A Disagreement is a beat or an episode on which a reader has overwritten another.
type Disagreement struct {
	Sample         int64
	Earlier, Later View
}

func verdict(kind finding.Kind, status finding.Status) string {
	return kind.Name() + " " + string(status)
}

// dispute notes the checks of other readers that the present entry contradicts.
func (s *State) dispute(contradicted finding.Checks, says string) {
	for _, kind := range finding.Checkable {
		for _, old := range contradicted[kind] {
			if old.Entry.Who != s.entry().Who {
				s.verdicts = append(s.verdicts, Disagreement{old.Start, View{verdict(kind, old.Status), old.Entry}, View{says, s.entry()}})
			}
		}
	}
}

// Disagreements returns them in order of time. One on a beat ends if its label returns to the earlier class.
func (s *State) Disagreements() []Disagreement {
	all, places := slices.Clone(s.verdicts), map[int]int64{}
	for _, b := range s.placed {
		places[b.ID] = b.Sample
	}
	for id, earlier := range s.dissent {
		sample, present := places[id]
		if !present && id >= len(s.base.Beats) {
			continue
		} else if !present {
			sample = s.base.Beats[id]
		}
		if c := s.cells[id]; c.basis != Spread && c.label.Class() != earlier.label.Class() {
			says := c.label.String()
			if c.away && !present && c.label.Class() == ecg.X {
				says = "no beat"
			}
			all = append(all, Disagreement{sample, View{earlier.label.String(), s.entries[earlier.entry]}, View{says, s.entries[c.entry]}})
		}
	}
	slices.SortStableFunc(all, func(a, b Disagreement) int { return cmp.Compare(a.Sample, b.Sample) })
	return all
}
