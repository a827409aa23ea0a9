package neural

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
)

// A Trainer fits a net by batches. For each example of a batch, call Forward and
// then Backward or Discard; then call Step. Several calls of Forward may come
// before their calls of Backward, which then come in the same order.
type Trainer struct {
	layers []*trainedLayer
	// forward is Layer.forward, except in training a version 1 classifier.
	forward func(l Layer, dst, x []float32) []float32
}

type trainedLayer struct {
	Layer
	optimiser Optimiser
	// transposed has a row of weights for each unit.
	transposed []float32
	// These have a row for each pass of the batch. A delta is the gradient at a
	// unit's sum.
	inputs, outputs, deltas []float32
	// Memory that each pass or step reuses.
	inputGradient, weightGradient, column []float32
}

// NewTrainer returns a trainer that changes the weights of net in place, with
// an optimiser for each layer. Give the net its first weights beforehand.
func NewTrainer(net Net, newOptimiser func(Layer) Optimiser) *Trainer {
	t := &Trainer{forward: Layer.forward}
	for _, layer := range net {
		width := padded(layer.Inputs + 1)
		l := &trainedLayer{
			Layer: layer, optimiser: newOptimiser(layer), transposed: make([]float32, layer.Units*width),
			inputGradient: make([]float32, width), weightGradient: make([]float32, len(layer.Weights)),
		}
		l.transpose()
		t.layers = append(t.layers, l)
	}
	return t
}

// Forward returns what Net.Forward does, and records the pass. The output is
// valid until Discard or Step, and must not be changed.
func (t *Trainer) Forward(x []float32) []float32 {
	for _, l := range t.layers {
		n := len(l.outputs)
		l.inputs, l.outputs = append(l.inputs, x[:l.Inputs+1]...), extend(l.outputs, l.room())
		x = t.forward(l.Layer, l.outputs[n:], x)
	}
	return x
}

// Discard forgets the latest pass, in place of a call of Backward.
func (t *Trainer) Discard() {
	for _, l := range t.layers {
		l.inputs, l.outputs = l.inputs[:len(l.inputs)-l.Inputs-1], l.outputs[:len(l.outputs)-l.room()]
	}
}

// Backward takes the gradient of the loss at the output of the earliest pass
// that still lacks one. It returns the gradient at that pass's input, which is
// valid until the next call.
func (t *Trainer) Backward(gradient []float32) []float32 {
	for _, l := range slices.Backward(t.layers) {
		pass := l.passes()
		l.deltas = extend(l.deltas, l.stride())
		delta := l.deltas[pass*l.stride():]
		clear(delta[copy(delta, gradient[:l.Units]):])
		if l.Activation == Rectified {
			for k, v := range l.outputs[pass*l.room():][:l.Units] {
				// v is +0 or positive, so this is a mask without a branch.
				delta[k] *= float32(min(math.Float32bits(v), 1))
			}
		}
		vec.Combine(l.inputGradient, l.transposed, delta[:l.Units], len(l.inputGradient))
		gradient = l.inputGradient[:l.Inputs+1]
	}
	return gradient
}

// Step updates the weights by the sum of the batch's gradients, at this learning
// rate, and begins a new batch.
func (t *Trainer) Step(rate float32) {
	for _, l := range t.layers {
		l.sumGradients()
		l.optimiser.Update(l.weightGradient, rate)
		l.transpose()
		l.inputs, l.outputs, l.deltas = l.inputs[:0], l.outputs[:0], l.deltas[:0]
	}
}

// passes counts those that Backward has been called for.
func (l *trainedLayer) passes() int { return len(l.deltas) / l.stride() }

func (l *trainedLayer) sumGradients() {
	if l.passes() == 0 {
		clear(l.weightGradient)
		return
	}
	l.column = extend(l.column[:0], l.passes())
	width, stride := l.Inputs+1, l.stride()
	for input := range width {
		for pass := range l.column {
			l.column[pass] = l.inputs[pass*width+input]
		}
		vec.Combine(l.weightGradient[input*stride:][:stride], l.deltas, l.column, stride)
	}
}

func (l *trainedLayer) transpose() {
	width := len(l.inputGradient)
	for input := range l.Inputs + 1 {
		for unit, w := range l.Row(input) {
			l.transposed[unit*width+input] = w
		}
	}
}

// extend appends n values of no particular value to s.
func extend(s []float32, n int) []float32 { return slices.Grow(s, n)[:len(s)+n] }
