package sequence

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/classify/internal/inputs"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/neural"
)

// A Model averages the scores of a few nets, which err on different patients.
type Model struct {
	Scaling
	Nets []neural.Net
}

// A Predictor applies a model to the blocks of one record.
type Predictor struct {
	model  Model
	pass   *pass
	batch  batch
	scores [][Classes]float32
}

// NewPredictor returns a Predictor of a model that has a net or more.
func NewPredictor(m Model) *Predictor { return &Predictor{model: m, pass: newPass(m.Nets[0])} }

// Predict returns the probability of each class for each beat. They are valid until the next call.
func (p *Predictor) Predict(block *inputs.Block) [][Classes]float32 {
	// So many beats at a time stay in the cache, with the beats that the outermost see.
	const chunkBeats, reachBeats = 480, 16
	p.scores = slices.Grow(p.scores[:0], block.Beats)[:block.Beats]
	clear(p.scores)
	for first := 0; first < block.Beats; first += chunkBeats {
		start, end, b := max(first-reachBeats, 0), min(first+chunkBeats+reachBeats, block.Beats), &p.batch
		b.reset()
		b.timing = append(b.timing, block.Timing[start*inputs.BeatDim:end*inputs.BeatDim]...)
		b.waves = append(b.waves, block.Waves[start*block.Leads*inputs.LeadDim:end*block.Leads*inputs.LeadDim]...)
		b.weights = append(b.weights, block.Weights[start*block.Leads:end*block.Leads]...)
		b.leads, b.ends = append(b.leads, slices.Repeat([]int{block.Leads}, end-start)...), append(b.ends, end-start)
		b.scale(p.model.Scaling)
		for _, net := range p.model.Nets {
			p.pass.use(net)
			scores, width := p.pass.forward(b), net[outputLayer].Width()
			for i := first; i < min(first+chunkBeats, block.Beats); i++ {
				for class := range Classes {
					p.scores[i][class] += scores[(i-start)*width+class] / float32(len(p.model.Nets))
				}
			}
		}
	}
	for i := range p.scores {
		p.scores[i] = chances(p.scores[i])
	}
	return p.scores
}

// temperature softens the scores. A net is too sure of a patient whom it has not seen,
// and this is what cross-validation finds it should be.
const temperature = 1.3

func chances(scores [Classes]float32) [Classes]float32 {
	exact.Scale(scores[:], 1/temperature)
	neural.Softmax(scores[:])
	return scores
}
