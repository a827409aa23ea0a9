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

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/rhythm"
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

	labels.Spread
	// Given holds the expert's own labels, by beat.
	Given map[int]ecg.Label
	// State is Reviewed, Suggested or Unlabelled.
	State string
	// Rhythm returns the episodes and figures, which it works out when first asked.
	Rhythm func() *rhythm.Analysis
}

// New spreads the answers with p, which is a propagator of the analysis's model.
func New(a *stored.Analysis, answers Answers, p labels.Propagator) *Reading {
	r := &Reading{Analysis: a, Answers: answers, Spread: p.Spread(answers.List), Given: answers.ByBeat(), State: Unlabelled}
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
	r.Rhythm = sync.OnceValue(func() *rhythm.Analysis {
		// Under the other models, an artefact after the first label counts as the expert's.
		// A guess against an annotation file is too likely wrong to make a pause of.
		guesses := a.Manifest.BeatsFrom == pipeline.Detect && (a.Model.Refines || r.State == Suggested)
		guessed := func(beat int) bool { return guesses && r.Given[beat] == 0 }
		return rhythm.AnalyseGuessed(a.Timeline, r.Labels, rhythm.Clock(a.Trace.Recording()), guessed)
	})
	return r
}

// Beats returns the position and label of every beat.
func (r *Reading) Beats() []ecg.Beat {
	beats := make([]ecg.Beat, len(r.Labels))
	for i, sample := range r.Analysis.Timeline.Beats {
		beats[i] = ecg.Beat{Sample: sample, Label: r.Labels[i]}
	}
	return beats
}

// Source returns Expert for a beat that the expert has labelled, Propagated for one that
// has the class of such a beat, Suggested for one of a class that the expert has
// not named, and "" for a beat with no label.
func (r *Reading) Source(beat int) string {
	switch {
	case r.State == Unlabelled:
		return ""
	case r.Given[beat] != 0:
		return Expert
	case r.Given[int(r.Masters[beat])].Class() == r.Labels[beat].Class():
		return Propagated
	}
	return Suggested
}

// VShapes returns the number of distinct shapes among the V beats. It is unknown without
// labels or families, and in the features of the published methods.
func (r *Reading) VShapes() (shapes int, known bool) {
	a := r.Analysis
	space := a.Features.Shape(a.Vectors)
	if r.State == Unlabelled || a.Families == nil || space.ShapeDistance == 0 {
		return 0, false
	}
	return space.VShapes(a.Record, r.Labels), true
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
	sizes := make([]int, len(r.Masters))
	for _, m := range r.Masters {
		sizes[m]++
	}
	beats := slices.AppendSeq(slices.Clone(a.Masters), maps.Keys(r.Given))
	slices.Sort(beats)
	var rows []Master
	for _, beat := range slices.Compact(beats) {
		row := Master{Beat: beat, Beats: sizes[beat], Label: r.Given[beat]}
		row.Suggested, _ = a.Suggested(beat)
		rows = append(rows, row)
	}
	return rows
}
