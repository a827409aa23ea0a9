// Package sequence is the neural net of version 2 of the auto model, and its training.
//
// One net describes a beat in each lead, and the descriptions are pooled, so any
// number of leads will do. With the beat's timing they make its state. Dilated
// convolutions along the beats then let each state see fifteen beats on each side.
package sequence

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/classify/internal/inputs"
	"github.com/keybeat/keybeat/pkg/internal/neural"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// Classes counts the outputs: N, S, V, F, Q and X.
const Classes = 6

// The widths of a lead's hidden layer and its description, of a beat's state, and of
// what a convolution finds.
const (
	leadWidth, descriptionWidth, stateWidth, foundWidth = 64, 32, 64, 32
	// A beat's pooled row has the mean and the maximum of the descriptions, and its timing.
	pooledWidth = 2*descriptionWidth + inputs.BeatDim
)

var dilations = [...]int{1, 2, 4, 8}

// The layers of a Net. Each convolution has two, from firstConvolution on.
const (
	leadLayer = iota
	descriptionLayer
	stateLayer
	firstConvolution
	hiddenLayer = firstConvolution + 2*len(dilations)
	outputLayer = hiddenLayer + 1
)

// NewNet returns the layers, with weights of zero.
func NewNet() neural.Net {
	net := slices.Concat(neural.New(inputs.LeadDim, neural.Rectified, leadWidth, descriptionWidth), neural.New(pooledWidth, neural.Rectified, stateWidth))
	for range dilations {
		net = append(net, neural.New(3*stateWidth, neural.Linear, foundWidth, stateWidth)...)
	}
	return append(net, neural.New(stateWidth, neural.Linear, stateWidth, Classes)...)
}

// A Scaling brings each input to a mean of 0 and a deviation of 1: x·Scale + Offset.
type Scaling struct{ Scale, Offset []float32 }

// A batch is some stretches of successive beats, with their inputs scaled.
type batch struct {
	timing, waves, weights []float32
	// leads counts those of each beat, and ends has the end of each stretch.
	leads, ends []int
}

func (b *batch) reset() {
	b.timing, b.waves, b.weights, b.leads, b.ends = b.timing[:0], b.waves[:0], b.weights[:0], b.leads[:0], b.ends[:0]
}

// scale applies a scaling of the timing and then the waves.
func (b *batch) scale(s Scaling) {
	for row := range slices.Chunk(b.timing, inputs.BeatDim) {
		vec.Affine(row, row, s.Scale, s.Offset)
	}
	for row := range slices.Chunk(b.waves, inputs.LeadDim) {
		vec.Affine(row, row, s.Scale[inputs.BeatDim:], s.Offset[inputs.BeatDim:])
	}
}

// A pass takes batches through a net, and keeps what back-propagation needs.
type pass struct {
	layers                      []neural.Batch
	descriptions, pooled, state []float32
	windows                     [len(dilations)][]float32
}

func newPass(net neural.Net) *pass {
	p := &pass{layers: make([]neural.Batch, len(net))}
	p.use(net)
	return p
}

func (p *pass) use(net neural.Net) {
	for i, l := range net {
		p.layers[i].Layer = l
	}
}

// forward returns a row of scores for each beat, of which the first Classes count.
func (p *pass) forward(b *batch) []float32 {
	p.descriptions = p.layers[descriptionLayer].Forward(p.layers[leadLayer].Forward(b.waves))
	p.pool(b)
	p.state = append(p.state[:0], p.layers[stateLayer].Forward(p.pooled)...)
	for k, dilation := range dilations {
		p.windows[k] = zeros(p.windows[k], 3*len(p.state))
		b.eachNeighbour(dilation, func(window, state, n int) { copy(p.windows[k][window:][:n], p.state[state:]) })
		layers := p.layers[firstConvolution+2*k:]
		vec.Accumulate(p.state, 1, layers[1].Forward(layers[0].Forward(p.windows[k])))
	}
	return p.layers[outputLayer].Forward(p.layers[hiddenLayer].Forward(p.state))
}

func (p *pass) pool(b *batch) {
	p.pooled = zeros(p.pooled, len(b.leads)*pooledWidth)
	lead := 0
	for i, leads := range b.leads {
		row := p.pooled[i*pooledWidth:][:pooledWidth]
		mean, most := row[:descriptionWidth], row[descriptionWidth:][:descriptionWidth]
		for ; leads > 0; leads, lead = leads-1, lead+1 {
			description := p.descriptions[lead*descriptionWidth:][:descriptionWidth]
			vec.Accumulate(mean, b.weights[lead], description)
			for k, v := range description {
				// No description is negative, so its bits compare as it does, and faster.
				most[k] = math.Float32frombits(max(math.Float32bits(most[k]), math.Float32bits(v)))
			}
		}
		copy(row[2*descriptionWidth:], b.timing[i*inputs.BeatDim:])
	}
}

// eachNeighbour pairs the n values at an offset in the windows with those at one in
// the states. A beat's window holds its own state between those of the beats so far
// before and after it, where the stretch has them.
func (b *batch) eachNeighbour(dilation int, visit func(window, state, n int)) {
	start := 0
	for _, end := range b.ends {
		for i := start; i < end; i++ {
			for side := range 3 {
				if j := i + (side-1)*dilation; j >= start && j < end {
					visit((3*i+side)*stateWidth, j*stateWidth, stateWidth)
				}
			}
		}
		start = end
	}
}

// zeros returns n zeros, in the memory of s if that is large enough.
func zeros(s []float32, n int) []float32 {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
