package labels

import (
	"fmt"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/labels/internal/learn"
)

// Priors are what Adaptive expects of any patient before the first answer. The
// zero Priors are the embedded ones, which the function NewAdaptive uses. They
// are safe for concurrent use.
type Priors struct{ fitted *learn.Priors }

func (p Priors) values() learn.Priors {
	if p.fitted == nil {
		return learn.Embedded()
	}
	return *p.fitted
}

// NewAdaptive returns the propagator of a record, with these priors. It is an
// error if the vectors are not as wide as those of features.Adaptive.
func (p Priors) NewAdaptive(r Record) (*Adaptive, error) {
	if err := checkWidth(r.Vectors); err != nil {
		return nil, err
	}
	return &Adaptive{r, learn.NewV1(r.forLearner(), p.values())}, nil
}

// Encode returns the priors as the text that this release embeds. The text is for
// building Keybeat with: its layout may differ in another release.
func (p Priors) Encode() []byte { return []byte(p.values().String()) }

// A PriorsExample is a record to learn from.
type PriorsExample struct {
	// Vectors are those of features.Adaptive, for all the record's beats.
	Vectors ecg.Vectors
	// Answers label some of the beats, at most one a beat. About a hundred are
	// enough, and those that Adaptive asks about teach the most.
	Answers []Answer
}

// FitPriors returns the priors under which the answers of many records are most
// probable. It starts from, and stays near, a few rules of thumb, such as that an
// early beat is likely ectopic; with no examples it returns just those. The same
// examples in the same order give the same priors on every processor.
func FitPriors(examples []PriorsExample) (Priors, error) {
	records := make([]learn.LabelledRecord, len(examples))
	for i, e := range examples {
		if err := e.check(); err != nil {
			return Priors{}, fmt.Errorf("example %d: %w", i, err)
		}
		records[i] = learn.LabelledRecord{Vectors: e.Vectors, Answers: forLearner(e.Answers)}
	}
	return Priors{new(learn.Fit(records))}, nil
}

func (e PriorsExample) check() error {
	if err := checkWidth(e.Vectors); err != nil {
		return err
	}
	for _, a := range e.Answers {
		if a.Beat < 0 || a.Beat >= e.Vectors.Len() || a.Label.Class() == ecg.Unknown {
			return fmt.Errorf("the answer for beat %d needs a beat from 0 to %d and a known label", a.Beat, e.Vectors.Len()-1)
		}
	}
	return nil
}

func checkWidth(v ecg.Vectors) error {
	if v.Dim != column.Dim {
		return fmt.Errorf("the vectors have %d columns, not %d: take them from features.Adaptive", v.Dim, column.Dim)
	}
	return nil
}
