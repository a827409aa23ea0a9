package sequence

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/neural"
)

const (
	// The learning rate rises over warmShare of the batches, and then falls evenly to 0.
	// A model that is trained further takes the lower one.
	firstRate, tuningRate, warmShare = 0.004, 0.0005, 0.03
	weightDecay                      = 0.25
)

// A Recipe says how the nets of one Shape are trained.
type Recipe struct {
	// A batch has so many Stretches of so many steps.
	Stretches, StretchSteps int
	// RareShare of the stretches lie around a step that is not of the first class.
	RareShare float32
	// Noise of these deviations on the scaled inputs keeps a net from learning the patients.
	TimingNoise, WaveNoise float32
	// Every other net is blind to the first BlindDim inputs of a lead.
	BlindDim int
}

// A Lesson is examples, each with its share of the training.
type Lesson struct {
	Recipe
	Examples []*Example
	Weights  []float64
}

// Add adds the blocks of one recording, which share its weight.
func (l *Lesson) Add(blocks []Example, weight float64) error {
	if !(weight > 0 && weight < 1e30) {
		return errors.New("needs a weight above 0")
	}
	for k := range blocks {
		l.Examples, l.Weights = append(l.Examples, &blocks[k]), append(l.Weights, weight/float64(len(blocks)))
	}
	return nil
}

// Fit returns a model of so many nets, each trained on so many batches. If start has
// nets besides its Shape, it trains copies of those further instead. Cancelling ends it with an error.
func Fit(ctx context.Context, l Lesson, start Model, nets, batches int) (Model, error) {
	m, rate := Model{Shape: start.Shape, Scaling: start.Scaling}, float32(tuningRate)
	for _, net := range start.Nets {
		net = slices.Clone(net)
		for i := range net {
			net[i].Weights = slices.Clone(net[i].Weights)
		}
		m.Nets = append(m.Nets, net)
	}
	if len(m.Nets) == 0 {
		m.Scaling, rate = newSampler(l, m.Shape, 0).scaling(), firstRate
		for seed := range nets {
			m.Nets = append(m.Nets, m.randomNet(rand.New(rand.NewPCG(uint64(seed), 1))))
		}
	}
	parallel.Ranges(len(m.Nets), 1, func(from, to int) {
		for k := from; k < to; k++ {
			newSampler(l, m.Shape, uint64(k+1)).train(ctx, m.Nets[k], m, batches, rate, k%2 == 1)
		}
	})
	return m, ctx.Err()
}

// randomNet has the weights of He et al. (2015), but that each convolution starts small.
func (s Shape) randomNet(random *rand.Rand) neural.Net {
	net := s.newNet()
	for _, layer := range net {
		size := vec.Sqrt(6 / float32(layer.Inputs))
		if layer.Activation == neural.Linear {
			size /= 8
		}
		for input := range layer.Inputs {
			for unit := range layer.Units {
				layer.Row(input)[unit] = size * (float32(2*float32(random.Float32())) - 1)
			}
		}
	}
	return net
}

// A sampler draws the batches of one net.
type sampler struct {
	Lesson
	Shape
	*rand.Rand
	cumulative []float64
	batch      batch
	targets    []Target
}

func newSampler(l Lesson, shape Shape, seed uint64) *sampler {
	s, sum := &sampler{Lesson: l, Shape: shape, Rand: rand.New(rand.NewPCG(seed, 2))}, 0.0
	for _, w := range l.Weights {
		sum += w
		s.cumulative = append(s.cumulative, sum)
	}
	return s
}

func (s *sampler) draw(stretches int) {
	s.batch.reset()
	s.targets = s.targets[:0]
	for range stretches {
		e := s.Examples[sort.SearchFloat64s(s.cumulative, s.Float64()*s.cumulative[len(s.cumulative)-1])]
		centre := s.IntN(len(e.targets))
		if len(e.rare) > 0 && s.Float32() < s.RareShare {
			steps := e.rare[s.IntN(len(e.rare))]
			centre = int(steps[s.IntN(len(steps))])
		}
		start := max(0, min(centre-s.StretchSteps/4-s.IntN(s.StretchSteps/2), len(e.targets)-s.StretchSteps))
		end := min(start+s.StretchSteps, len(e.targets))
		e.appendTo(&s.batch, s.Shape, start, end)
		s.targets = append(s.targets, e.targets[start:end]...)
	}
}

// scaling measures the inputs on one large batch.
func (s *sampler) scaling() (scaling Scaling) {
	const stretches, leastVariance = 1000, 1e-4
	s.draw(stretches)
	for _, table := range []struct {
		data []float32
		dim  int
	}{{s.batch.timing, s.StepDim}, {s.batch.waves, s.LeadDim}} {
		sums, squares, rows := make([]float64, table.dim), make([]float64, table.dim), float64(max(len(table.data)/max(table.dim, 1), 1))
		for i, v := range table.data {
			sums[i%table.dim] += float64(v)
			squares[i%table.dim] += float64(v * v)
		}
		for c, sum := range sums {
			mean := sum / rows
			scale := 1 / math.Sqrt(max(squares[c]/rows-float64(mean*mean), 0)+leastVariance)
			scaling.Scale, scaling.Offset = append(scaling.Scale, float32(scale)), append(scaling.Offset, float32(-mean*scale))
		}
	}
	return scaling
}

// train fits one net of m.
func (s *sampler) train(ctx context.Context, net neural.Net, m Model, batches int, rate float32, blind bool) {
	const noiseValues = 1 << 16
	noise := make([]float32, noiseValues+max(s.LeadDim, s.StepDim))
	for i := range noise {
		noise[i] = 2 * (float32(s.Float32()) + float32(s.Float32()) + float32(s.Float32()) - 1.5)
	}
	if blind {
		clear(net[leadLayer].Weights[:s.BlindDim*net[leadLayer].Width()])
	}
	l, b := newLearner(s.Shape, net, neural.Adam(weightDecay)), &s.batch
	for n := 0; n < batches && ctx.Err() == nil; n++ {
		s.draw(s.Stretches)
		b.scale(m, b.timing, b.waves)
		for row := range slices.Chunk(b.timing, max(s.StepDim, 1)) {
			vec.Accumulate(row, s.TimingNoise, noise[s.IntN(noiseValues):])
		}
		for row := range slices.Chunk(b.waves, s.LeadDim) {
			if vec.Accumulate(row, s.WaveNoise, noise[s.IntN(noiseValues):]); blind {
				clear(row[:s.BlindDim])
			}
		}
		scores := l.forward(b)
		for i, target := range s.targets {
			target.gradient(scores[i*net[len(net)-1].Width():][:s.Classes])
		}
		done := float32(n+1) / float32(batches+1)
		l.backward(b, scores, rate*min(done/warmShare, 1-done))
	}
}

// gradient replaces the scores of a step by the gradient of its loss, which is minus
// the logarithm of the probability of the target's classes together.
func (t Target) gradient(scores []float32) {
	if t == 0 {
		clear(scores)
		return
	}
	wanted := make([]float32, 8)[:len(scores)]
	for class, score := range scores {
		if wanted[class] = score; t>>class&1 == 0 {
			wanted[class] = -math.MaxFloat32 / 2
		}
	}
	neural.Softmax(wanted)
	neural.Softmax(scores)
	for class := range scores {
		scores[class] -= wanted[class]
	}
}
