package neural

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// A Batch applies a layer to many rows at once, which is several times as fast as
// one by one. Rows of inputs have no constant 1, and rows of outputs are Width long.
// Several batches may share a layer, as long as none of them trains it.
type Batch struct {
	Layer
	input, output []float32
	// These serve training alone.
	weightGradient, transposed, inputGradient []float32
}

// Width returns the length of a row of outputs: the units, and then padding.
func (l Layer) Width() int { return l.stride() }

// Forward returns the outputs for the rows of x. They are valid until the next
// call, and x must stay as it is until Backward.
func (b *Batch) Forward(x []float32) []float32 {
	width, firstBias := b.stride(), b.Inputs*b.stride()
	b.input, b.output = x, extend(b.output[:0], len(x)/b.Inputs*width)
	for at := 0; at < len(b.output); at += width {
		copy(b.output[at:], b.Weights[firstBias:])
	}
	vec.Product(b.output, vec.Strided{Data: x, Row: b.Inputs, Column: 1}, b.Weights[:firstBias], width)
	if b.Activation == Rectified {
		vec.Rectify(b.output)
	}
	return b.output
}

// Backward takes the gradient of the loss at the outputs, which it may change, and
// returns the gradient at the weights, for an Optimiser.
func (b *Batch) Backward(gradient []float32) []float32 {
	if b.Activation == Rectified {
		vec.Gate(gradient, b.output)
	}
	width, firstBias := b.stride(), b.Inputs*b.stride()
	b.weightGradient = extend(b.weightGradient[:0], len(b.Weights))
	clear(b.weightGradient)
	vec.Product(b.weightGradient[:firstBias], vec.Strided{Data: b.input, Row: 1, Column: b.Inputs}, gradient, width)
	for row := range slices.Chunk(gradient, width) {
		vec.Accumulate(b.weightGradient[firstBias:], 1, row)
	}
	return b.weightGradient
}

// InputGradient returns the gradient at the inputs, whose number must be a multiple
// of vec.Columns. It takes what Backward has left in its argument, before the weights change.
func (b *Batch) InputGradient(gradient []float32) []float32 {
	width := b.stride()
	b.transposed = extend(b.transposed[:0], b.Units*b.Inputs)
	for input := range b.Inputs {
		for unit, w := range b.Row(input) {
			b.transposed[unit*b.Inputs+input] = w
		}
	}
	b.inputGradient = extend(b.inputGradient[:0], len(b.input))
	clear(b.inputGradient)
	vec.Product(b.inputGradient, vec.Strided{Data: gradient, Row: width, Column: 1}, b.transposed, b.Inputs)
	return b.inputGradient
}
