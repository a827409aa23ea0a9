package sequence

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/neural"
)

// A Model averages the scores of a few nets, which err on different patients.
type Model struct {
	Shape
	Scaling
	Nets []neural.Net
}

// A Predictor applies a model to the blocks of one record.
type Predictor struct {
	model  Model
	pass   *pass
	batch  batch
	scores []float32
}

// NewPredictor returns a Predictor of a model that has a net or more.
func NewPredictor(m Model) *Predictor { return &Predictor{model: m, pass: newPass(m.Shape, m.Nets[0])} }

// Predict returns a row for each step, with the probability of each class. They are
// valid until the next call.
func (p *Predictor) Predict(block *Block) []float32 {
	// So many steps at a time stay in the cache, with the steps that the outermost see.
	const chunkSteps = 512
	m, reach := p.model, p.model.reach()+1
	p.scores = reuse.Zeros(p.scores, block.Steps*m.Classes)
	for first := 0; first < block.Steps; first += chunkSteps {
		start, end, b := max(first-reach, 0), min(first+chunkSteps+reach, block.Steps), &p.batch
		b.reset()
		b.weights = append(b.weights, block.Weights[start*block.Leads:end*block.Leads]...)
		for range end - start {
			b.leads = append(b.leads, block.Leads)
		}
		b.ends = append(b.ends, end-start)
		b.scale(m, block.Timing[start*m.StepDim:end*m.StepDim], block.Waves[start*block.Leads*m.LeadDim:end*block.Leads*m.LeadDim])
		for _, net := range m.Nets {
			p.pass.use(net)
			scores, width := p.pass.forward(b), net[len(net)-1].Width()
			for i := first; i < min(first+chunkSteps, block.Steps); i++ {
				for class, score := range scores[(i-start)*width:][:m.Classes] {
					p.scores[i*m.Classes+class] += score / float32(len(m.Nets))
				}
			}
		}
	}
	for row := range slices.Chunk(p.scores, m.Classes) {
		m.soften(row)
	}
	return p.scores
}

// soften turns the scores of a step into probabilities.
func (s Shape) soften(scores []float32) {
	exact.Scale(scores, float32(1/s.Temperature))
	neural.Softmax(scores)
}
