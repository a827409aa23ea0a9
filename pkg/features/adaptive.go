package features

import (
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features/internal/adaptivev1"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/column"
)

// Adaptive extracts the features of the adaptive method, which labels.Adaptive
// reads: how each beat's P, QRS and T waves differ from the patient's dominant
// beat, and how its RR intervals differ from the local rhythm. The columns are
// the same for any number of leads, and depend on neither their gain nor their rate.
//
// These are version 1 of the features, which never change: result folders store them.
type Adaptive struct {
	timeline ecg.Timeline
	cutter   *beat.Cutter
}

// NewAdaptive returns an extractor for the beats of t.
func NewAdaptive(rec ecg.Recording, t ecg.Timeline) *Adaptive {
	return &Adaptive{timeline: t, cutter: beat.NewCutter(t, len(rec.Leads))}
}

// Add takes the cleaned signal around a beat.
func (a *Adaptive) Add(beat int, w dsp.Window) { a.cutter.Add(beat, w) }

// Vectors returns the features. Call it once, after the last Add.
func (a *Adaptive) Vectors() ecg.Vectors { return adaptivev1.Vectors(a.timeline, a.cutter) }

// SweepDim returns how many leading columns the two passes cluster.
func (a *Adaptive) SweepDim() int { return column.SweepDim }

// Names returns the name of each column.
func (a *Adaptive) Names() []string { return column.Names() }
