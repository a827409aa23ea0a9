package classify

import (
	"context"
	"errors"
	"fmt"

	"github.com/keybeat/keybeat/pkg/classify/internal/inputs"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/sequence"
)

// networkShape has the outputs N, S, V, F, Q and X, and sees fifteen beats on each side.
// Its temperature is what cross-validation finds it should be.
var networkShape = sequence.Shape{
	StepDim: inputs.BeatDim, LeadDim: inputs.LeadDim, LeadWidth: 64, DescriptionWidth: 32, StateWidth: 64, FoundWidth: 32,
	Dilations: []int{1, 2, 4, 8}, Classes: 6, Temperature: 1.3,
}

// In networkRecipe, every other net is blind to the inputs that show whose heart it is:
// it knows less of the shapes of V beats, and is less misled by an unusual patient.
var networkRecipe = sequence.Recipe{Stretches: 24, StretchSteps: 32, RareShare: 0.55, TimingNoise: 0.3, WaveNoise: 0.8, BlindDim: inputs.OwnDim}

// A Network is version 2 of the auto model. It sees each beat's waveform and the
// beats around it, and tells paced beats and false detections from the other
// classes. It is safe for concurrent use.
type Network struct {
	model  sequence.Model
	credit string
}

// Classify returns a visitor for dsp.Cut that takes the beats of t in order. Once it
// has the last, suggestions holds each beat's class if it is a beat, with Q for a
// paced one, and artefacts the chance that it is none.
func (m *Network) Classify(t ecg.Timeline, leads int) (visit func(beat int, w dsp.Window), suggestions []ecg.Suggestion, artefacts []float32) {
	suggestions, artefacts = make([]ecg.Suggestion, len(t.Beats)), make([]float32, len(t.Beats))
	return inputs.New(t, leads, func() inputs.User {
		predictor := sequence.NewPredictor(m.model)
		var rows []float32
		return inputs.User{
			Work:   func(b *sequence.Block) { rows = predictor.Predict(b) },
			Finish: func(b *sequence.Block) { splitChances(suggestions[b.First:][:b.Steps], artefacts[b.First:], rows) },
		}
	}).Add, suggestions, artefacts
}

// splitChances parts the chance of an artefact in each row from those of the classes.
func splitChances(suggestions []ecg.Suggestion, artefacts, rows []float32) {
	const least = 1e-12 // it leaves a sure artefact with classes that sum to 1
	for i := range suggestions {
		s, chances, total := &suggestions[i], rows[i*networkShape.Classes:], float32(0)
		for class := range s {
			s[class] = chances[class] + least
			total += s[class]
		}
		for class := range s {
			s[class] /= total
		}
		artefacts[i] = chances[len(s)]
	}
}

// A NetworkExample is a recording to learn from. It takes about a kilobyte per beat.
type NetworkExample struct {
	// Weight is the example's share of the training, beside the others, and is above 0.
	Weight float64
	blocks []sequence.Example
}

// NewNetworkExample returns an example of weight 1, and a visitor for dsp.Cut that
// fills it from the beats of t. For each beat, classes gives those that it may have:
// mostly one, X for a false detection, and none if nothing is known.
func NewNetworkExample(t ecg.Timeline, leads int, classes func(beat int) []ecg.Class) (*NetworkExample, func(beat int, w dsp.Window)) {
	targets := make([]sequence.Target, len(t.Beats))
	for i := range targets {
		for _, class := range classes(i) {
			if class >= ecg.N && class <= ecg.X {
				targets[i] |= 1 << (class - ecg.N)
			}
		}
	}
	e := &NetworkExample{Weight: 1}
	return e, inputs.New(t, leads, func() inputs.User {
		var block sequence.Example
		return inputs.User{
			Work:   func(b *sequence.Block) { block = sequence.NewExample(b, targets[b.First:][:b.Steps]) },
			Finish: func(*sequence.Block) { e.blocks = append(e.blocks, block) },
		}
	}).Add
}

// A NetworkPlan says how to train a Network.
type NetworkPlan struct {
	// Start, unless nil, is a model to train further. Otherwise the model is new, and
	// averages so many Nets.
	Start *Network
	Nets  int
	// Steps is how many batches of some hundred beats each net learns from.
	Steps int
	// Credit names the source of the examples, and is kept in the file.
	Credit string
}

// FitNetwork trains a model. The same examples in the same order give the same model
// on every processor.
func FitNetwork(ctx context.Context, examples []*NetworkExample, plan NetworkPlan) (*Network, error) {
	lesson := sequence.Lesson{Recipe: networkRecipe}
	for i, e := range examples {
		if err := lesson.Add(e.blocks, e.Weight); err != nil {
			return nil, fmt.Errorf("example %d %w", i, err)
		}
	}
	start := sequence.Model{Shape: networkShape}
	if plan.Start != nil {
		start = plan.Start.model
	}
	switch {
	case len(lesson.Examples) == 0:
		return nil, errors.New("the examples hold no beats: pass each one's visitor to dsp.Cut")
	case plan.Steps < 1 || plan.Start == nil && (plan.Nets < 1 || plan.Nets > sequence.MostNets):
		return nil, fmt.Errorf("the plan needs a step or more, and a model to start from or 1 to %d nets", sequence.MostNets)
	}
	model, err := sequence.Fit(ctx, lesson, start, plan.Nets, plan.Steps)
	if err != nil {
		return nil, err
	}
	// The file rounds the weights, and the model must be the same with it as without.
	file, err := (&Network{model, plan.Credit}).Encode()
	if err != nil {
		return nil, err
	}
	return ParseNetwork(file)
}
