// Package finding works out the episodes of a labelled record, their figures, and the short
// ranked list of what a reader must know. It needs no signal. docs/findings.md has the definitions.
package finding

import (
	"slices"
	"time"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// Input is a record at one moment of its labelling.
type Input struct {
	Timeline ecg.Timeline
	// Labels has an entry for each beat, and so has Confidence unless it is nil.
	Labels     []ecg.Label
	Confidence []float32
	// Clock and Guessed are those of a rhythm.Context.
	Clock   time.Duration
	Guessed func(beat int) bool
	// Evidence is nil in a folder of an earlier release. The episodes come from it.
	Evidence               *episode.Evidence
	VF, AF, Flutter, Block []episode.Found
	// TellsPacing is true if a paced beat would have its label.
	TellsPacing bool
	// Checks have been applied to the episodes above, and New applies them to the others.
	Checks Checks
}

// A Result must not be changed.
type Result struct {
	*rhythm.Analysis
	// Episodes are those that stand, in order of time, and Findings the most urgent first.
	Episodes []Episode
	Findings []Finding
	// NotAssessed has the words of the findings that could not be looked for.
	NotAssessed []string
	Figures     Figures

	checks Checks
	// classified is true if every beat has a class.
	classified bool
}

// New works out the result.
func New(in Input) *Result {
	e := in.Evidence
	if e == nil {
		e = new(episode.Evidence)
	}
	l := lister{Input: in}
	paced := l.paced()
	notSinus := slices.Concat(episode.Spans(in.AF), episode.Spans(in.Flutter), episode.Spans(in.Block))
	for _, p := range paced {
		notSinus = append(notSinus, ecg.Span{Start: p.First, End: p.Last})
	}
	context := rhythm.Context{
		Clock: in.Clock, Guessed: in.Guessed, VF: episode.Spans(in.VF), Asystole: episode.Spans(e.Asystole),
		NotSinus: episode.Union(notSinus),
	}
	in.Checks.rule(&context, in.Timeline.Hz)
	l.analysis = rhythm.Examine(in.Timeline, in.Labels, context)
	r := &Result{Analysis: l.analysis, Episodes: l.list(paced), checks: in.Checks}
	// Where only a reader's edits have given any classes, the others may hide anything.
	if r.classified = r.Headline.NBeats != nil && r.Whole.ByClass[ecg.Unknown] == 0; !r.classified {
		r.Headline.SPercent, r.Headline.VPercent = nil, nil
	}
	r.Findings, r.NotAssessed = rank(r, in.Timeline.Hz), notAssessed(in, r.classified)
	r.Figures = l.figures(r)
	return r
}
