package suggest

import (
	"errors"

	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// The values of --suggest.
const (
	Auto   = "auto"
	Chazal = "chazal"
	KNN    = "knn"
	None   = "none"
)

// classifiers lists every classifier, the default first. Each loads the file of
// a model, or its embedded one for nil.
var classifiers = []struct {
	name string
	load func(model []byte) (starter, error)
}{
	{Auto, loadAuto},
	{Chazal, loadChazal},
	{KNN, loadKNN},
}

// A starter returns the suggester of one record, with warnings.
type starter func(ecg.Recording, ecg.Timeline) (Suggester, []string)

// Names returns those of the classifiers, which None is not among.
func Names() []string {
	names := make([]string, len(classifiers))
	for i, c := range classifiers {
		names[i] = c.name
	}
	return names
}

func loadAuto(model []byte) (starter, error) {
	network, err := parse(model, classify.ParseNetwork, classify.DefaultNetwork)
	if errors.Is(err, classify.ErrAutoVersion1) {
		return loadAutoV1(model)
	}
	return func(rec ecg.Recording, t ecg.Timeline) (Suggester, []string) {
		a := new(auto)
		a.add, a.suggestions, a.artefacts = network.Classify(t, len(rec.Leads))
		return a, nil
	}, err
}

func loadAutoV1(model []byte) (starter, error) {
	m, err := classify.ParseAuto(model)
	return func(rec ecg.Recording, t ecg.Timeline) (Suggester, []string) { return newAutoV1(m, rec, t), nil }, err
}

func loadChazal(model []byte) (starter, error) {
	m, err := parse(model, classify.ParseChazal, classify.DefaultChazal)
	return func(rec ecg.Recording, t ecg.Timeline) (Suggester, []string) { return m.NewClassifier(rec, t) }, err
}

func loadKNN(model []byte) (starter, error) {
	library, err := parse(model, classify.ParseLibrary, classify.DefaultLibrary)
	return func(_ ecg.Recording, t ecg.Timeline) (Suggester, []string) { return classify.NewKNN(library, t), nil }, err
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
	artefacts   []float32
}

func newAutoV1(m *classify.Auto, rec ecg.Recording, t ecg.Timeline) *auto {
	a := &auto{suggestions: make([]ecg.Suggestion, len(t.Beats))}
	a.add = classify.AutoFeatures(t, len(rec.Leads), func(beat int, features []float32) {
		a.suggestions[beat] = m.Classify(features)
	})
	return a
}

func (a *auto) Add(beat int, w dsp.Window)    { a.add(beat, w) }
func (a *auto) Suggestions() []ecg.Suggestion { return a.suggestions }
