package features

import (
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features/internal/measure"
	"github.com/keybeat/keybeat/pkg/internal/column"
)

// Adaptive extracts the features of the adaptive method, which labels.Adaptive
// reads: how each beat's P, QRS and T waves differ from the patient's dominant
// beat, and how its RR intervals differ from the local rhythm. The columns are
// the same for any number of leads, and depend on neither their gain nor their rate.
type Adaptive struct {
	timeline ecg.Timeline
	waves    *measure.Waves
}

// NewAdaptive returns an extractor for the beats of t.
func NewAdaptive(rec ecg.Recording, t ecg.Timeline) *Adaptive {
	return &Adaptive{timeline: t, waves: measure.NewWaves(len(t.Beats), len(rec.Leads))}
}

// Add takes the cleaned signal around a beat.
func (a *Adaptive) Add(beat int, w dsp.Window) { a.waves.Cut(beat, w) }

// Vectors returns the features. Call it once, after the last Add.
func (a *Adaptive) Vectors() ecg.Vectors {
	waves := a.waves
	a.waves = nil // they take as much memory as the vectors
	return measure.Vectors(a.timeline, waves)
}

// SweepDim returns how many leading columns the two passes cluster.
func (a *Adaptive) SweepDim() int { return column.SweepDim }

// Names returns the name of each column.
func (a *Adaptive) Names() []string { return column.Names() }
