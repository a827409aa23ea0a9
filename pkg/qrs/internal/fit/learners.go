package fit

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/neural"
	"github.com/keybeat/keybeat/pkg/qrs/internal/detect"
)

// A learner takes one step down the logistic loss of a batch.
type learner interface {
	learn(batch []example, rate float32)
}

// logistic turns log-odds into a probability. The embedded model was trained
// with math.Exp, whose last bit depends on the processor.
func logistic(score float32) float32 { return float32(1 / (1 + math.Exp(-float64(score)))) }

// backPropagate passes x through a net with one output, and returns the gradient
// of the example's loss at x.
func backPropagate(net *neural.Trainer, x []float32, e example) []float32 {
	return net.Backward([]float32{e.weight * (logistic(net.Forward(x)[0]) - e.target)})
}

type contextLearner struct{ net *neural.Trainer }

func newContextLearner(m detect.Model, random *rand.Rand) learner {
	return contextLearner{neural.NewDetectorTrainerV1(m.Context, weightDecay, random)}
}

func (l contextLearner) learn(batch []example, rate float32) {
	for _, e := range batch {
		backPropagate(l.net, e.inputs, e)
	}
	l.net.Step(rate)
}

// A shapeLearner trains two nets together, through the weighted mean over the
// leads that lies between them.
type shapeLearner struct{ lead, shape *neural.Trainer }

func newShapeLearner(m detect.Model, random *rand.Rand) learner {
	return shapeLearner{neural.NewDetectorTrainerV1(m.Lead, weightDecay, random), neural.NewDetectorTrainerV1(m.Shape, weightDecay, random)}
}

func (l shapeLearner) learn(batch []example, rate float32) {
	for _, e := range batch {
		var descriptions [][]float32
		var mean, gradient [detect.Hidden]float32
		var sum float32
		for in := range slices.Chunk(e.inputs, detect.ShapeInputs) {
			descriptions = append(descriptions, l.lead.Forward(in))
			sum += detect.Trust(descriptions[len(descriptions)-1])
		}
		for _, d := range descriptions {
			exact.AddScaled(mean[:], detect.Trust(d)/sum, d)
		}
		atMean := backPropagate(l.shape, mean[:], e)
		for _, d := range descriptions {
			weight, atTrust := detect.Trust(d)/sum, float32(0)
			for k, g := range atMean {
				gradient[k] = weight * g
				atTrust += g * (d[k] - mean[k]) / sum
			}
			gradient[0] += float32(atTrust * 2 * (detect.TrustFloor + d[0]))
			l.lead.Backward(gradient[:])
		}
	}
	l.lead.Step(rate)
	l.shape.Step(rate)
}
