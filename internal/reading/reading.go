// Package reading replays the log of a record on its stored analysis. The
// outcome is what every artifact and every view shows, and New alone makes it.
//
// The packages below this one keep the log and the folder, and show a reading.
package reading

import (
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/markers"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

// Where a beat's label comes from (Expert, Propagated, Suggested), and where
// those of a record do (Reviewed, Suggested, Unlabelled).
const (
	Expert     = "expert"
	Propagated = "propagated"
	Suggested  = "suggested"
	Reviewed   = "reviewed"
	Unlabelled = "none"
)

// A Reading is every beat's label at one moment, and what follows from those.
// A model that does not refine the suggestions shows them until the expert's first
// label. It is shared, and must not be changed.
type Reading struct {
	Analysis *stored.Analysis
	Answers  Answers

	// Timeline and Evidence are those of the analysis, as readers have edited it. The lists of the
	// Spread have an entry for each beat of this timeline, but its Masters name beats of the analysis.
	Timeline ecg.Timeline
	Evidence *episode.Evidence
	labels.Spread
	// Given holds the labels that the model has learnt from, by beat of the analysis.
	// Stated counts the other beats that have a reader's label.
	Given  map[int]ecg.Label
	Stated int
	// Fibrillation lists the episodes of VF that stand.
	Fibrillation []ecg.Span
	// State is Reviewed, Suggested or Unlabelled.
	State string
	// Rhythm returns the episodes, figures and findings, and Markers the measures of
	// variability beyond those. Each is worked out when first asked for.
	Rhythm  func() *finding.Result
	Markers func() markers.Figures
	// Digest returns what a signature holds.
	Digest func() string

	// ids has each beat's edit.Beat.ID, and places 1 + the beat of each detection or 0. Both are nil without edits.
	ids, places []int32
	teachers    map[int]*labellog.Entry
}

// A Spreader is a labels.Propagator of the analysis's model, or stands in for one.
type Spreader interface {
	Spread([]labels.Answer) labels.Spread
}

// New spreads the answers with p.
func New(a *stored.Analysis, answers Answers, p Spreader) *Reading {
	if answers.Edits == nil {
		answers.Edits = edit.New(a.Timeline)
	}
	r := &Reading{
		Analysis: a, Answers: answers, Timeline: a.Timeline, Evidence: a.Evidence,
		Spread: p.Spread(answers.List), Given: answers.ByBeat(), State: Unlabelled, teachers: map[int]*labellog.Entry{},
	}
	for i, m := range answers.Moments {
		r.teachers[answers.List[i].Beat] = m.Entry
	}
	switch {
	case len(answers.List) > 0:
		r.State = Reviewed
	case a.Suggestions != nil && a.Model.Refines:
		r.State = Suggested
	case a.Suggestions != nil:
		r.State, r.ErrorsLeft = Suggested, math.NaN()
		r.Labels, r.Confidence = make([]ecg.Label, len(a.Suggestions)), make([]float32, len(a.Suggestions))
		for i := range r.Labels {
			r.Labels[i], r.Confidence[i] = a.Suggested(i)
		}
	default:
		r.Confidence, r.ErrorsLeft = nil, math.NaN()
	}
	r.applyEdits()
	r.findRhythms()
	r.Digest = sync.OnceValue(r.digest)
	return r
}

// Beats returns the position and label of every beat.
func (r *Reading) Beats() []ecg.Beat {
	beats := make([]ecg.Beat, len(r.Labels))
	for i, sample := range r.Timeline.Beats {
		beats[i] = ecg.Beat{Sample: sample, Label: r.Labels[i]}
	}
	return beats
}

// ShownErrors is ErrorsLeft with one decimal, which every view starts from.
func (r *Reading) ShownErrors() float64 { return math.Round(r.ErrorsLeft*10) / 10 }

// Source returns Expert for a beat that the expert has labelled, Propagated for one that
// has the class of such a beat, Suggested for one of a class that the expert has
// not named, and "" for a beat with no label.
func (r *Reading) Source(beat int) string {
	switch _, basis, _ := r.Answers.Edits.Label(r.id(beat)); {
	case r.Labels[beat] == 0:
		return ""
	case basis == edit.Guessed:
		return Suggested
	case basis == edit.Stated || r.Given[r.id(beat)] != 0:
		return Expert
	case r.Given[int(r.Masters[beat])].Class() == r.Labels[beat].Class():
		return Propagated
	}
	return Suggested
}

// MasterSample returns where the beat that stands for another was detected.
func (r *Reading) MasterSample(beat int) int64 {
	if r.Masters[beat] == noMaster {
		return r.Timeline.Beats[beat]
	}
	return r.Analysis.Timeline.Beats[r.Masters[beat]]
}

// Suggested returns the model's own label for a beat, or zero.
func (r *Reading) Suggested(beat int) (label ecg.Label) {
	if origin, detected := r.Origin(beat); detected {
		label, _ = r.Analysis.Suggested(origin)
	}
	return label
}

// A Master is a row of masters.csv.
type Master struct {
	Beat int
	// Beats counts the beats that it stands for.
	Beats int
	// Suggested is a guess, and Label the expert's answer; either may be zero.
	Suggested, Label ecg.Label
}

// MasterList returns the masters of pass 2 and every beat that the expert has
// labelled, in time order.
func (r *Reading) MasterList() []Master {
	a := r.Analysis
	sizes := make([]int, len(a.Timeline.Beats))
	for _, m := range r.Masters {
		if m != noMaster {
			sizes[m]++
		}
	}
	beats := slices.AppendSeq(slices.Clone(a.Masters), maps.Keys(r.Given))
	slices.Sort(beats)
	var rows []Master
	for _, beat := range slices.Compact(beats) {
		row := Master{Beat: beat, Beats: sizes[beat], Label: r.Given[beat]}
		suggested, _ := a.Suggested(beat)
		row.Suggested = a.Guess(beat, suggested)
		rows = append(rows, row)
	}
	return rows
}
