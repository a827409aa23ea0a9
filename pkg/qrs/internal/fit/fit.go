// Package fit trains the nets of the beat detector.
package fit

import (
	"errors"
	"math/rand/v2"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/detect"
)

const (
	excerptsPerRound = 300
	batchesPerRound  = 1200
	// firstRate is the learning rate, which falls evenly to zero over a stage.
	firstRate   = 0.004
	weightDecay = 0.03
)

// An Excerpt is a signal with its true beats, as package qrs describes it.
type Excerpt struct {
	Signal ecg.Reader
	Beats  []int64
	Skip   []ecg.Span
}

// Model trains the nets that score shape, and then the one that scores context,
// which builds on them. Each round runs the detector as it stands on fresh
// excerpts, and keeps mostly the candidates that it finds hard.
func Model(next func() (Excerpt, error), rounds int, random *rand.Rand) (detect.Model, error) {
	model := detect.NewModel()
	shape, context := newShapeLearner(model, random), newContextLearner(model, random)
	for _, stage := range []struct {
		learner
		context bool
	}{{shape, false}, {context, true}} {
		p := pool{random: random}
		candidates := candidates{context: stage.context}
		for round := range rounds {
			for range excerptsPerRound {
				excerpt, err := next()
				if err == nil {
					err = candidates.find(excerpt.Signal, model)
				}
				if err != nil {
					return model, err
				}
				p.add(excerpt, &candidates)
			}
			if len(p.examples) == 0 {
				return model, errors.New("the excerpts hold nothing like a beat: give raw ECG of some seconds each")
			}
			for batch := range batchesPerRound {
				done := float32(round*batchesPerRound+batch) / float32(rounds*batchesPerRound)
				stage.learn(p.batch(), firstRate*(1-done))
			}
		}
	}
	return model, nil
}
