package sequence

import (
	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/neural"
)

// A Scaling brings each input to a mean of 0 and a deviation of 1: x·Scale + Offset.
type Scaling struct{ Scale, Offset []float32 }

// A batch is some stretches of successive steps, with their inputs scaled.
type batch struct {
	timing, waves, weights []float32
	// leads counts those of each step, and ends has the end of each stretch.
	leads, ends []int
}

func (b *batch) reset() {
	b.timing, b.waves, b.weights, b.leads, b.ends = b.timing[:0], b.waves[:0], b.weights[:0], b.leads[:0], b.ends[:0]
}

// scale sets the batch's timing and waves to these, which may be its own, with the model's scaling.
func (b *batch) scale(m Model, timing, waves []float32) {
	b.timing, b.waves = reuse.Resize(b.timing, len(timing)), reuse.Resize(b.waves, len(waves))
	for at := 0; at < len(timing); at += m.StepDim {
		vec.Affine(b.timing[at:][:m.StepDim], timing[at:], m.Scale, m.Offset)
	}
	for at := 0; at < len(waves); at += m.LeadDim {
		vec.Affine(b.waves[at:][:m.LeadDim], waves[at:], m.Scale[m.StepDim:], m.Offset[m.StepDim:])
	}
}

// A pass takes batches through a net, and keeps what back-propagation needs.
type pass struct {
	Shape
	layers               []neural.Batch
	descriptions, pooled []float32
	// states has the input of each convolution.
	states [][]float32
}

func newPass(s Shape, net neural.Net) *pass {
	p := &pass{Shape: s, layers: make([]neural.Batch, len(net)), states: make([][]float32, len(s.Dilations))}
	p.use(net)
	return p
}

func (p *pass) use(net neural.Net) {
	for i, l := range net {
		p.layers[i].Layer = l
	}
}

// forward returns a row of scores for each step, of which the first Classes count.
func (p *pass) forward(b *batch) []float32 {
	p.descriptions = p.layers[descriptionLayer].Forward(p.layers[leadLayer].Forward(b.waves))
	p.pool(b)
	state := p.layers[stateLayer].Forward(p.pooled)
	for k, dilation := range p.Dilations {
		layers := p.layers[firstConvolution+2*k:]
		// The second layer is linear, so training does not look at its output again.
		p.states[k], state = state, layers[1].Forward(layers[0].Convolve(state, b.ends, dilation))
		vec.Accumulate(state, 1, p.states[k])
	}
	return p.layers[p.hiddenLayer()+1].Forward(p.layers[p.hiddenLayer()].Forward(state))
}

func (p *pass) pool(b *batch) {
	pooledWidth, width := p.pooledWidth(), p.DescriptionWidth
	p.pooled = reuse.Resize(p.pooled, len(b.leads)*pooledWidth)
	lead := 0
	for i, leads := range b.leads {
		row := p.pooled[i*pooledWidth:][:pooledWidth]
		if copy(row[2*width:], b.timing[i*p.StepDim:]); leads == 0 {
			clear(row[:2*width])
			continue
		}
		descriptions := p.descriptions[lead*width:]
		vec.Combine(row[:width], descriptions, b.weights[lead:][:leads], width)
		most := descriptions
		for k := min(1, leads-1); k < leads; k++ {
			vec.Greater(row[width:2*width], most, descriptions[k*width:])
			most = row[width:]
		}
		lead += leads
	}
}
