// Package suggest chooses the classifier that --suggest and --model name.
package suggest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Suggester classifies the beats of one record.
type Suggester interface {
	// Add takes every beat in order, with the cleaned signal around it.
	Add(beat int, w dsp.Window)
	// Suggestions returns an entry per beat, once all have been added.
	Suggestions() []ecg.Suggestion
}

// Artefacts returns each detection's chance of being no beat, once all have been added,
// or nil if the classifier has no such class.
func Artefacts(s Suggester) []float32 {
	if a, ok := s.(*auto); ok {
		return a.artefacts
	}
	return nil
}

// New returns the classifier with one of the Names for the beats
// of t, and warnings about what the record lacks for it. The model is a file
// from 'keybeat train', or nil for the embedded one.
func New(name string, model []byte, rec ecg.Recording, t ecg.Timeline) (s Suggester, warnings []string, err error) {
	start, err := load(name, model)
	if err != nil {
		return nil, nil, err
	}
	if len(rec.Leads) == 0 {
		return nil, nil, errors.New("the recording has no lead to suggest classes from")
	}
	s, warnings = start(rec, t)
	return s, warnings, nil
}

// Check returns the error that New would give for this name and model. The
// name none passes, unless it comes with a model.
func Check(name string, model []byte) error {
	if name != None {
		_, err := load(name, model)
		return err
	}
	if model != nil {
		return errors.New("--suggest none uses no model: drop --model, or name the model's kind with --suggest")
	}
	return nil
}

func load(name string, model []byte) (starter, error) {
	i := slices.Index(Names(), name)
	if i < 0 {
		return nil, fmt.Errorf("unknown classifier %q: use %s", name, strings.Join(Names(), ", "))
	}
	return classifiers[i].load(model)
}
