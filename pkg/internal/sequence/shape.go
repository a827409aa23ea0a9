// Package sequence is a neural net that classifies each step of a sequence, and its
// training. A step is a beat for the auto model, and a beat or a second for the rhythms.
//
// One net describes a step in each lead, and the descriptions are pooled, so any
// number of leads will do. With the step's timing they make its state. Dilated
// convolutions along the steps then let each state see its neighbours.
//
// Stored models rely on every bit that a net computes.
package sequence

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/neural"
)

// Limit bounds the magnitude of every input.
const Limit = 32

// A Block holds the inputs of successive steps.
type Block struct {
	// First is the number in the record of the first of so many Steps.
	First, Steps, Leads int
	// Timing has StepDim columns for each step. Waves has LeadDim for each lead of each
	// step, and Weights each lead's share in describing the step.
	Timing, Waves, Weights []float32
}

// Reset makes the block one of so many steps and leads, with inputs of zero.
func (b *Block) Reset(first, steps, leads, stepDim, leadDim int) {
	b.First, b.Steps, b.Leads = first, steps, leads
	b.Timing, b.Waves, b.Weights = reuse.Zeros(b.Timing, steps*stepDim), reuse.Zeros(b.Waves, steps*leads*leadDim), reuse.Zeros(b.Weights, steps*leads)
}

// Clamp holds the inputs to the Limit. Only amplitudes that overflow give values that need it.
func (b *Block) Clamp() {
	for _, x := range [][]float32{b.Timing, b.Waves, b.Weights} {
		if len(x) == 0 {
			continue
		}
		if low, high, finite := vec.Range(x); !finite || low < -Limit || high > Limit {
			for i, v := range x {
				x[i] = exact.Clamp(v, Limit)
			}
		}
	}
}

// A Shape gives the sizes of a net. Widths and StepDim are multiples of vec.Columns.
type Shape struct {
	StepDim, LeadDim int
	// The widths of a lead's hidden layer and its description, of a step's state, and of
	// what a convolution finds.
	LeadWidth, DescriptionWidth, StateWidth, FoundWidth int
	Dilations                                           []int
	// Classes counts the outputs, of which there are at most 8. The first is the commonest.
	Classes int
	// Temperature softens the scores, since a net is too sure of a patient whom it has not seen.
	Temperature float64
}

// The layers of a net. Each convolution has two, from firstConvolution on. A hidden
// layer and the output follow those.
const (
	leadLayer = iota
	descriptionLayer
	stateLayer
	firstConvolution
)

func (s Shape) hiddenLayer() int { return firstConvolution + 2*len(s.Dilations) }

// pooledWidth is that of a step's row with the mean and the maximum of the descriptions, and its timing.
func (s Shape) pooledWidth() int { return 2*s.DescriptionWidth + s.StepDim }

// reach returns how many steps on each side bear on a step.
func (s Shape) reach() (steps int) {
	for _, dilation := range s.Dilations {
		steps += dilation
	}
	return steps
}

// newNet returns the layers, with weights of zero.
func (s Shape) newNet() neural.Net {
	net := slices.Concat(neural.New(s.LeadDim, neural.Rectified, s.LeadWidth, s.DescriptionWidth), neural.New(s.pooledWidth(), neural.Rectified, s.StateWidth))
	for range s.Dilations {
		net = append(net, neural.New(3*s.StateWidth, neural.Linear, s.FoundWidth, s.StateWidth)...)
	}
	return append(net, neural.New(s.StateWidth, neural.Linear, s.StateWidth, s.Classes)...)
}
