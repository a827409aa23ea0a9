// Package suggest chooses the classifier that --suggest and --model name.
package suggest

import (
	"errors"
	"fmt"

	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Suggester classifies the beats of one record.
type Suggester interface {
	// Add takes every beat in order, with the cleaned signal around it.
	Add(beat int, w dsp.Window)
	// Suggestions returns an entry a beat, once all have been added.
	Suggestions() []ecg.Suggestion
}

// New returns the classifier of this name (auto, chazal or knn) for the beats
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
	if name != "none" {
		_, err := load(name, model)
		return err
	}
	if model != nil {
		return errors.New("--suggest none uses no model: drop --model, or name the model's kind with --suggest")
	}
	return nil
}

type starter func(ecg.Recording, ecg.Timeline) (Suggester, []string)

func load(name string, model []byte) (starter, error) {
	switch name {
	case "auto":
		m, err := parse(model, classify.ParseAuto, classify.DefaultAuto)
		return func(rec ecg.Recording, t ecg.Timeline) (Suggester, []string) { return newAuto(m, rec, t), nil }, err
	case "chazal":
		m, err := parse(model, classify.ParseChazal, classify.DefaultChazal)
		return func(rec ecg.Recording, t ecg.Timeline) (Suggester, []string) { return m.NewClassifier(rec, t) }, err
	case "knn":
		library, err := parse(model, classify.ParseLibrary, classify.DefaultLibrary)
		return func(_ ecg.Recording, t ecg.Timeline) (Suggester, []string) { return classify.NewKNN(library, t), nil }, err
	}
	return nil, fmt.Errorf("unknown classifier %q: use auto, chazal or knn", name)
}

func parse[T any](model []byte, parse func([]byte) (*T, error), embedded func() *T) (*T, error) {
	if model == nil {
		return embedded(), nil
	}
	return parse(model)
}

type auto struct {
	add         func(int, dsp.Window)
	suggestions []ecg.Suggestion
}

func newAuto(m *classify.Auto, rec ecg.Recording, t ecg.Timeline) *auto {
	a := &auto{suggestions: make([]ecg.Suggestion, len(t.Beats))}
	a.add = classify.AutoFeatures(t, len(rec.Leads), func(beat int, features []float32) {
		a.suggestions[beat] = m.Classify(features)
	})
	return a
}

func (a *auto) Add(beat int, w dsp.Window)    { a.add(beat, w) }
func (a *auto) Suggestions() []ecg.Suggestion { return a.suggestions }
