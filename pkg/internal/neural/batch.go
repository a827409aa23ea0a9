package neural

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
)

// A Batch applies a layer to many rows at once, which is several times as fast as
// one by one. Rows of inputs have no constant 1, and rows of outputs are Width long.
// Several batches may share a layer, as long as none of them trains it.
type Batch struct {
	Layer
	// Input is the rows that Backward takes the outputs to have come from.
	Input  []float32
	output []float32
	// These serve training alone.
	weightGradient, transposed, inputGradient []float32
}

// Width returns the length of a row of outputs: the units, and then padding.
func (l Layer) Width() int { return l.stride() }

// Forward returns the outputs for the rows of x. They are valid until the next
// call, and x must stay as it is until Backward.
func (b *Batch) Forward(x []float32) []float32 {
	width, firstBias := b.stride(), b.Inputs*b.stride()
	b.Input, b.output = x, reuse.Resize(b.output, len(x)/b.Inputs*width)
	// A net may be blind to its first inputs. Leaving out terms of 0 could change only the
	// sign of a sum of 0, which rectifying drops.
	blind, rectify := 0, b.Activation == Rectified
	if rectify && len(x) > 0 {
		blind = max(slices.IndexFunc(b.Weights[:firstBias], func(w float32) bool { return w != 0 }), 0) / width
	}
	vec.Dense(b.output, b.Weights[firstBias:], vec.Strided{Data: x[blind:], Row: b.Inputs, Column: 1}, b.Weights[blind*width:firstBias], width, rectify)
	return b.output
}

// Convolve is Forward of a rectified layer for windows that it does not lay out. A row's
// window is its own values in x between those of the rows so far before and after it, or zeros
// where its stretch has none. Ends has the end of each stretch. Backward needs the windows in Input.
func (b *Batch) Convolve(x []float32, ends []int, dilation int) []float32 {
	width, n := b.stride(), b.Inputs/3
	biases := b.Weights[b.Inputs*width:]
	b.Input, b.output = nil, reuse.Resize(b.output, len(x)/n*width)
	add := func(side, from, to int, biases []float32, rectify bool) {
		if from < to {
			rows := vec.Strided{Data: x[(from+(side-1)*dilation)*n:], Row: n, Column: 1}
			vec.Dense(b.output[from*width:to*width], biases, rows, b.Weights[side*n*width:][:n*width], width, rectify)
		}
	}
	// The zeros are left out, as in Forward.
	start := 0
	for _, end := range ends {
		withBefore, withoutAfter := min(start+dilation, end), max(end-dilation, start)
		add(1, start, withBefore, biases, false)
		add(0, withBefore, end, biases, false)
		add(1, withBefore, end, nil, false)
		add(2, start, withoutAfter, nil, true)
		vec.Rectify(b.output[withoutAfter*width : end*width])
		start = end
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
	b.weightGradient = reuse.Resize(b.weightGradient, len(b.Weights))
	clear(b.weightGradient)
	vec.Product(b.weightGradient[:firstBias], vec.Strided{Data: b.Input, Row: 1, Column: b.Inputs}, gradient, width)
	for row := range slices.Chunk(gradient, width) {
		vec.Accumulate(b.weightGradient[firstBias:], 1, row)
	}
	return b.weightGradient
}

// InputGradient returns the gradient at the inputs, whose number must be a multiple
// of vec.Columns. It takes what Backward has left in its argument, before the weights change.
func (b *Batch) InputGradient(gradient []float32) []float32 {
	width := b.stride()
	b.transposed = reuse.Resize(b.transposed, b.Units*b.Inputs)
	for input := range b.Inputs {
		for unit, w := range b.Row(input) {
			b.transposed[unit*b.Inputs+input] = w
		}
	}
	b.inputGradient = reuse.Resize(b.inputGradient, len(b.Input))
	clear(b.inputGradient)
	vec.Product(b.inputGradient, vec.Strided{Data: gradient, Row: width, Column: 1}, b.transposed, b.Inputs)
	return b.inputGradient
}
