package sequence

import (
	"math"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/neural"
)

// A learner changes the weights of a pass's net.
type learner struct {
	*pass
	optimisers       []neural.Optimiser
	atLeads, windows []float32
}

func newLearner(s Shape, net neural.Net, optimiser func(neural.Layer) neural.Optimiser) *learner {
	l := &learner{pass: newPass(s, net)}
	for _, layer := range net {
		l.optimisers = append(l.optimisers, optimiser(layer))
	}
	return l
}

// backward takes the gradient of the loss at the scores of the latest pass, and
// moves each layer's weights against it.
func (l *learner) backward(b *batch, gradient []float32, rate float32) {
	through := func(layer int, gradient []float32) (atInput []float32) {
		atWeights := l.layers[layer].Backward(gradient)
		if layer != leadLayer {
			atInput = l.layers[layer].InputGradient(gradient)
		}
		l.optimisers[layer].Update(atWeights, rate)
		return atInput
	}
	atState := through(l.hiddenLayer(), through(l.hiddenLayer()+1, gradient))
	for k := len(l.Dilations) - 1; k >= 0; k-- {
		l.windows = reuse.Zeros(l.windows, 3*len(atState))
		b.eachNeighbour(l.Dilations[k], l.StateWidth, func(window, state, n int) { copy(l.windows[window:][:n], l.states[k][state:]) })
		l.layers[firstConvolution+2*k].Input = l.windows
		atWindows := through(firstConvolution+2*k, through(firstConvolution+2*k+1, atState))
		b.eachNeighbour(l.Dilations[k], l.StateWidth, func(window, state, n int) { vec.Accumulate(atState[state:][:n], 1, atWindows[window:]) })
	}
	through(leadLayer, through(descriptionLayer, l.unpool(b, through(stateLayer, atState))))
}

// unpool returns the gradient at the descriptions.
func (l *learner) unpool(b *batch, atPooled []float32) []float32 {
	pooledWidth, descriptionWidth := l.pooledWidth(), l.DescriptionWidth
	l.atLeads = reuse.Zeros(l.atLeads, len(l.descriptions))
	lead := 0
	for i, leads := range b.leads {
		at := i * pooledWidth
		most, atMost := l.pooled[at+descriptionWidth:][:descriptionWidth], atPooled[at+descriptionWidth:][:descriptionWidth]
		for ; leads > 0; leads, lead = leads-1, lead+1 {
			gradient := l.atLeads[lead*descriptionWidth:][:descriptionWidth]
			for k, v := range l.descriptions[lead*descriptionWidth:][:descriptionWidth] {
				// This is 1 if the lead has the maximum and else 0, without a branch.
				mask := min(math.Float32bits(v)^math.Float32bits(most[k]), 1) - 1
				gradient[k] = math.Float32frombits(math.Float32bits(atMost[k]) & mask)
			}
			vec.Accumulate(gradient, b.weights[lead], atPooled[at:])
		}
	}
	return l.atLeads
}

// eachNeighbour pairs the n values at an offset in the windows with those at one in
// the states. A step's window holds its own state between those of the steps so far
// before and after it, where the stretch has them.
func (b *batch) eachNeighbour(dilation, stateWidth int, visit func(window, state, n int)) {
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
