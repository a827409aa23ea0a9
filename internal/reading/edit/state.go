// Package edit plays the edits of a log, one after another, on the beats and gaps of an analysis.
// It needs neither the signal nor a model, and takes any edit on any analysis: after a rerun,
// each finds the beat nearest to its moment. docs/editing.md says what each edit does.
package edit

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// How far a label or an edit may lie from its beat, after the record has been run again.
const (
	// MatchSeconds is the window of ANSI/AAMI EC57. Leads and detectors put the
	// same paced or wide beat up to 140 ms apart.
	MatchSeconds = 0.150
	// CloseSeconds holds for an artefact or a removal, which must not take the place of a true beat beside it.
	CloseSeconds = 0.075
)

// Reach returns the one of the two that holds for a label.
func Reach(label ecg.Label) float64 {
	if label.Class() == ecg.X {
		return CloseSeconds
	}
	return MatchSeconds
}

// Readable is the value of a mark that is no kind of episode.
const Readable = "readable"

// A Basis is what the label of a beat rests on.
type Basis uint8

// The bases.
const (
	// Spread is that of a beat that has no label of its own, but the model's.
	Spread Basis = iota
	// Guessed is that of a beat that was brought back, with a suggestion.
	Guessed
	// Taught is a reader's label that the model learns from, and Stated one that it does not.
	Taught
	Stated
)

// A Beat is a detection or a reader's addition, where it is now.
type Beat struct {
	Sample int64
	// ID is its number in the analysis, or is higher than all of those.
	ID int
}

// An opinion is a label, and the number of the entry that gave it.
type opinion struct {
	label ecg.Label
	entry int32
}

type cell struct {
	opinion
	basis Basis
	// away is true of a detection that was removed or moved, and overruled of
	// one that was given another class after the model had been taught one.
	away, overruled bool
}

// A Done is an edit that stands, in the samples of this analysis.
type Done struct {
	labellog.Edit
	Entry *labellog.Entry
	// Found counts the beats that it changed, and Lost those that it sought and this analysis lacks.
	Found, Lost int
}

// A State is the outcome of the entries so far. Once it is shared, it must not be changed.
type State struct {
	Checks finding.Checks
	// Done is in the order of the log, and Notes are those of them that are in the report, in order of time.
	Done, Notes []Done

	base    ecg.Timeline
	entries []*labellog.Entry
	// lessons are the labels that the model was taught, as edits with no action.
	lessons []Done
	// cells has one for each ID, or is nil before the first entry.
	cells []cell
	// placed has, in order, the beats that are not where the analysis put them.
	placed   []Beat
	readable []ecg.Span
	// dissent has, by ID, what another reader said of a beat before.
	dissent  map[int]opinion
	verdicts []Disagreement
}

// New returns the state of an analysis that nobody has edited.
func New(t ecg.Timeline) *State {
	return &State{Checks: finding.Checks{}, base: t, dissent: map[int]opinion{}}
}

// Clone returns a state that may be changed.
func (s *State) Clone() *State {
	c := *s
	c.Checks, c.dissent = finding.Checks{}, maps.Clone(s.dissent)
	for kind, checks := range s.Checks {
		c.Checks[kind] = slices.Clone(checks)
	}
	c.Done, c.lessons, c.entries, c.verdicts = slices.Clip(s.Done), slices.Clip(s.lessons), slices.Clip(s.entries), slices.Clip(s.verdicts)
	c.Notes, c.cells, c.placed = slices.Clone(s.Notes), slices.Clone(s.cells), slices.Clone(s.placed)
	return &c
}

// Begin makes an entry the author of what follows.
func (s *State) Begin(entry *labellog.Entry) {
	if s.entries = append(s.entries, entry); s.cells == nil {
		s.cells = make([]cell, len(s.base.Beats))
	}
}

func (s *State) entry() *labellog.Entry { return s.entries[len(s.entries)-1] }

// Label returns the label that a beat has of its own, and the entry that gave it.
func (s *State) Label(id int) (ecg.Label, Basis, *labellog.Entry) {
	if s.cells == nil || s.cells[id].basis == Spread {
		return 0, Spread, nil
	}
	c := s.cells[id]
	return c.label, c.basis, s.entries[c.entry]
}

// Overruled reports whether an edit has given a detection another class than the model was taught.
func (s *State) Overruled(id int) bool { return s.cells != nil && s.cells[id].overruled }

func bySample(b Beat, sample int64) int { return cmp.Compare(b.Sample, sample) }

// Within yields the beats from one sample to another, in order, whether or not a mark hides them.
func (s *State) Within(first, last int64) iter.Seq[Beat] {
	return func(yield func(Beat) bool) {
		id, _ := s.base.Index(first)
		k, _ := slices.BinarySearchFunc(s.placed, first, bySample)
		for {
			for id < len(s.base.Beats) && s.base.Beats[id] <= last && s.cells != nil && s.cells[id].away {
				id++
			}
			var b Beat
			switch {
			case k < len(s.placed) && (id == len(s.base.Beats) || s.placed[k].Sample <= s.base.Beats[id]):
				b, k = s.placed[k], k+1
			case id < len(s.base.Beats):
				b, id = Beat{s.base.Beats[id], id}, id+1
			default:
				return
			}
			if b.Sample > last || !yield(b) {
				return
			}
		}
	}
}

// Near returns the beat nearest to a sample, if one is within so many seconds.
func (s *State) Near(sample int64, seconds float64) (nearest Beat, found bool) {
	reach := int64(seconds * s.base.Hz)
	for b := range s.Within(sample-reach, sample+reach) {
		if !found || max(b.Sample-sample, sample-b.Sample) < sample-nearest.Sample {
			nearest, found = b, true
		}
	}
	return nearest, found
}

// At returns the beat at exactly this sample. A detection that was moved also goes by its first place, as in masters.csv.
func (s *State) At(sample int64) (Beat, bool) {
	if k, found := slices.BinarySearchFunc(s.placed, sample, bySample); found {
		return s.placed[k], true
	}
	id, found := s.base.Index(sample)
	if !found || s.cells == nil || !s.cells[id].away {
		return Beat{sample, id}, found
	}
	if k := slices.IndexFunc(s.placed, func(b Beat) bool { return b.ID == id }); k >= 0 {
		return s.placed[k], true
	}
	return Beat{}, false
}

// SampleOf returns where a detection is now, or where it was if it has been removed.
func (s *State) SampleOf(id int) int64 {
	if b, present := s.At(s.base.Beats[id]); present {
		return b.Sample
	}
	return s.base.Beats[id]
}
