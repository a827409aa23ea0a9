package sequence

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/pkg/classify/internal/inputs"
	"github.com/keybeat/keybeat/pkg/internal/neural"
)

func randomBlock(random *rand.Rand, beats, leads int) *inputs.Block {
	draw := func(n int) []float32 {
		x := make([]float32, n)
		for i := range x {
			x[i] = random.Float32() - 0.25
		}
		return x
	}
	return &inputs.Block{Beats: beats, Leads: leads, Timing: draw(beats * inputs.BeatDim), Waves: draw(beats * leads * inputs.LeadDim), Weights: draw(beats * leads)}
}

// recorder is an optimiser that only keeps the gradient.
type recorder struct{ gradient []float32 }

func (r *recorder) Update(gradient []float32, _ float32) { r.gradient = slices.Clone(gradient) }

func TestBackwardGivesTheGradientOfTheLoss(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	net, b, targets := randomNet(random), new(batch), []Target{}
	for _, block := range []*inputs.Block{randomBlock(random, 19, 1), randomBlock(random, 3, 3)} {
		e := NewExample(block, make([]Target, block.Beats))
		e.appendTo(b, 0, block.Beats)
	}
	for range b.leads {
		targets = append(targets, Target(random.IntN(1<<Classes)))
	}
	width := net[outputLayer].Width()
	l := newLearner(net, func(neural.Layer) neural.Optimiser { return new(recorder) })
	loss := func() (sum float64) {
		scores := l.forward(b)
		for i, target := range targets {
			var wanted, all float64
			for class, score := range scores[i*width:][:Classes] {
				all += math.Exp(float64(score))
				wanted += float64(target>>class&1) * math.Exp(float64(score))
			}
			if target != 0 {
				sum -= math.Log(wanted / all)
			}
		}
		return sum
	}
	scores := l.forward(b)
	for i, target := range targets {
		target.gradient(scores[i*width:][:Classes])
	}
	l.backward(b, scores, 0)

	for k, layer := range net {
		// Along the gradient, the loss must rise by the gradient's length.
		gradient, start, square := l.optimisers[k].(*recorder).gradient, slices.Clone(layer.Weights), 0.0
		for _, g := range gradient {
			square += float64(g) * float64(g)
		}
		const step = 2e-3
		at := func(distance float64) float64 {
			for i, g := range gradient {
				layer.Weights[i] = start[i] + float32(distance/math.Sqrt(square))*g
			}
			return loss()
		}
		slope := (at(step) - at(-step)) / (2 * step)
		if at(0); !(math.Abs(slope/math.Sqrt(square)-1) < 0.02) {
			t.Errorf("layer %d: the loss rises by %v, and the gradient says %v", k, slope, math.Sqrt(square))
		}
	}
}

func TestPredictingInChunksChangesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	const dim = inputs.BeatDim + inputs.LeadDim
	m := Model{Scaling{slices.Repeat([]float32{1}, dim), make([]float32, dim)}, []neural.Net{randomNet(random)}}
	block := randomBlock(random, 1000, 2)
	whole := newPass(m.Nets[0]).forward(&batch{block.Timing, block.Waves, block.Weights, slices.Repeat([]int{2}, 1000), []int{1000}})
	for i, got := range NewPredictor(m).Predict(block) {
		if want := chances([Classes]float32(whole[i*m.Nets[0][outputLayer].Width():])); got != want {
			t.Fatalf("beat %d: %v, and in one piece %v", i, got, want)
		}
	}
}
