package labels

import (
	"errors"
	"math"

	"github.com/keybeat/keybeat/pkg/labels/internal/learn"
)

// A Refiner is the propagation of the adaptive method. It starts from each beat's
// suggestion, and learns from the answers how this patient departs from what was
// suggested. So a class needs no answer to have beats, and the confidences and the
// estimate of errors mean the same with no answer as with many.
//
// A few answers overturn only the suggested classes that were in doubt. Surer ones give
// way as more answers prove them wrong. It asks about the beats whose labels would settle
// the most doubt, above all in runs and pauses, and about rare shapes.
//
// A record without suggestions has no labels until the first answer. A linear rule
// on its vectors then stands in for them.
type Refiner struct {
	adaptive Adaptive
}

// NewRefiner returns the propagator of a record whose vectors are those of features.Adaptive.
func NewRefiner(r Record) (*Refiner, error) {
	n := r.Vectors.Len()
	if len(r.Timeline.Beats) != n || r.Suggestions != nil && len(r.Suggestions) != n || r.Artefacts != nil && len(r.Artefacts) != n {
		return nil, errors.New("the record needs as many vectors as beats, and as many suggestions and artefacts or none")
	}
	if err := checkWidth(r.Vectors); err != nil {
		return nil, err
	}
	return &Refiner{Adaptive{r, learn.New(r.forLearner())}}, nil
}

// Spread implements Propagator.
func (p *Refiner) Spread(answers []Answer) Spread {
	s := p.adaptive.Spread(answers)
	if len(answers) == 0 && p.adaptive.record.Suggestions == nil {
		clear(s.Labels)
		s.Confidence, s.ErrorsLeft = nil, math.NaN()
	}
	return s
}

// Next implements Propagator.
func (p *Refiner) Next(answers []Answer, n int) []Question { return p.adaptive.Next(answers, n) }
