package review

import (
	"slices"
	"time"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A signing is what a reader looks over before signing.
type signing struct {
	Digest    string              `json:"digest"`
	Signature *artifact.Signature `json:"signature"`
	// Unchecked lists the findings and the extremes that are.
	Unchecked     []found       `json:"unchecked"`
	Notes         []note        `json:"notes"`
	Disagreements disagreements `json:"disagreements"`
	// History has the latest steps that stand, the latest first, and Steps counts them all.
	History []pastStep `json:"history"`
	Steps   int        `json:"steps"`
}

type note struct {
	First int64     `json:"first"`
	Last  int64     `json:"last"`
	Text  string    `json:"text"`
	Who   string    `json:"who"`
	Time  time.Time `json:"time"`
}

type pastStep struct {
	ID string `json:"id"`
	view
	// Sample is where in the recording, or null.
	Sample *int64 `json:"sample"`
}

// notesIn returns the notes that touch a span.
func (s *spread) notesIn(span ecg.Span) []note {
	notes := []note{}
	for _, n := range s.Answers.Edits.Notes {
		if n.Start < span.End && n.End >= span.Start {
			notes = append(notes, note{n.Start, n.End, n.Value, n.Entry.Who, n.Entry.Time})
		}
	}
	return notes
}

func (r *record) signing(request) (any, error) {
	const listedSteps = 500
	latest := r.latest()
	steps := latest.Answers.Edits.Steps()
	s := signing{
		Digest: latest.Digest(), Signature: artifact.SignatureOf(latest.Reading), Unchecked: []found{}, Notes: latest.notesIn(ecg.Span{End: r.Timeline.Samples}),
		Disagreements: disagreementsOf(latest.Answers.Edits.Disagreements()), History: []pastStep{}, Steps: len(steps),
	}
	for _, f := range latest.Rhythm().Unchecked() {
		s.Unchecked = append(s.Unchecked, foundOf(f.Rule))
	}
	for _, kind := range finding.Extremes {
		if all := latest.Rhythm().Standing(kind); finding.CountUnchecked(all) > 0 && all[0].Kind == kind {
			s.Unchecked = append(s.Unchecked, foundOf(finding.Rule{Title: finding.Capitalised(kind.Name())}))
		}
	}
	for _, step := range slices.Backward(steps[max(len(steps)-listedSteps, 0):]) {
		past := pastStep{ID: step.ID, view: view{step.Describe(r.Timeline.Hz), step.Who, step.Time}}
		if len(step.Done) > 0 {
			first, _ := step.Done[0].Place()
			past.Sample = &first
		}
		s.History = append(s.History, past)
	}
	return s, nil
}
