package sequence

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/keybeat/keybeat/pkg/classify/internal/inputs"
	"github.com/keybeat/keybeat/pkg/internal/neural"
	"github.com/keybeat/keybeat/pkg/internal/parallel"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

const (
	// A batch has so many stretches of so many beats.
	batchStretches, stretchBeats = 24, 32
	// rareShare of the stretches lie around a beat that is not N.
	rareShare = 0.55
	// The learning rate rises over warmShare of the steps, and then falls evenly to 0.
	// A model that is trained further takes the lower one.
	firstRate, tuningRate, warmShare = 0.004, 0.0005, 0.03
	weightDecay                      = 0.25
	// Noise of these deviations on the scaled inputs keeps a net from learning the patients.
	timingNoise, waveNoise = 0.3, 0.8
)

// A Lesson is examples, each with its share of the training.
type Lesson struct {
	Examples []*Example
	Weights  []float64
}

// Fit returns a model of so many nets, each trained for so many steps. If start has
// nets, it trains copies of those further instead. Cancelling ends it with an error.
func Fit(ctx context.Context, l Lesson, start Model, nets, steps int) (Model, error) {
	m, rate := Model{Scaling: start.Scaling}, float32(tuningRate)
	for _, net := range start.Nets {
		net = slices.Clone(net)
		for i := range net {
			net[i].Weights = slices.Clone(net[i].Weights)
		}
		m.Nets = append(m.Nets, net)
	}
	if len(m.Nets) == 0 {
		m.Scaling, rate = newSampler(l, 0).scaling(), firstRate
		for seed := range nets {
			m.Nets = append(m.Nets, randomNet(rand.New(rand.NewPCG(uint64(seed), 1))))
		}
	}
	parallel.Ranges(len(m.Nets), 1, func(from, to int) {
		for k := from; k < to; k++ {
			newSampler(l, uint64(k+1)).train(ctx, m.Nets[k], m.Scaling, steps, rate, k%2 == 1)
		}
	})
	return m, ctx.Err()
}

// randomNet has the weights of He et al. (2015), but that each convolution starts small.
func randomNet(random *rand.Rand) neural.Net {
	net := NewNet()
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
	*rand.Rand
	cumulative []float64
	batch      batch
	targets    []Target
}

func newSampler(l Lesson, seed uint64) *sampler {
	s, sum := &sampler{Lesson: l, Rand: rand.New(rand.NewPCG(seed, 2))}, 0.0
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
		centre := s.IntN(e.Beats())
		if len(e.rare) > 0 && s.Float32() < rareShare {
			beats := e.rare[s.IntN(len(e.rare))]
			centre = int(beats[s.IntN(len(beats))])
		}
		start := max(0, min(centre-stretchBeats/4-s.IntN(stretchBeats/2), e.Beats()-stretchBeats))
		end := min(start+stretchBeats, e.Beats())
		e.appendTo(&s.batch, start, end)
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
	}{{s.batch.timing, inputs.BeatDim}, {s.batch.waves, inputs.LeadDim}} {
		sums, squares, rows := make([]float64, table.dim), make([]float64, table.dim), float64(len(table.data)/table.dim)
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

// train fits one net. Every other one is blind to the inputs that show whose heart it is:
// it knows less of the shapes of V beats, and is less misled by an unusual patient.
func (s *sampler) train(ctx context.Context, net neural.Net, scaling Scaling, steps int, rate float32, blind bool) {
	const noiseValues = 1 << 16
	noise := make([]float32, noiseValues+inputs.LeadDim)
	for i := range noise {
		noise[i] = 2 * (float32(s.Float32()) + float32(s.Float32()) + float32(s.Float32()) - 1.5)
	}
	if blind {
		clear(net[leadLayer].Weights[:inputs.OwnDim*net[leadLayer].Width()])
	}
	l, b := newLearner(net, neural.Adam(weightDecay)), &s.batch
	for step := 0; step < steps && ctx.Err() == nil; step++ {
		s.draw(batchStretches)
		b.scale(scaling)
		for row := range slices.Chunk(b.timing, inputs.BeatDim) {
			vec.Accumulate(row, timingNoise, noise[s.IntN(noiseValues):])
		}
		for row := range slices.Chunk(b.waves, inputs.LeadDim) {
			if vec.Accumulate(row, waveNoise, noise[s.IntN(noiseValues):]); blind {
				clear(row[:inputs.OwnDim])
			}
		}
		scores := l.forward(b)
		for i, target := range s.targets {
			target.gradient(scores[i*net[outputLayer].Width():][:Classes])
		}
		done := float32(step+1) / float32(steps+1)
		l.backward(b, scores, rate*min(done/warmShare, 1-done))
	}
}

// gradient replaces the scores of a beat by the gradient of its loss, which is minus
// the logarithm of the probability of the target's classes together.
func (t Target) gradient(scores []float32) {
	if t == 0 {
		clear(scores)
		return
	}
	var wanted [Classes]float32
	for class, score := range scores {
		if wanted[class] = score; t>>class&1 == 0 {
			wanted[class] = -math.MaxFloat32 / 2
		}
	}
	neural.Softmax(wanted[:])
	neural.Softmax(scores)
	for class := range scores {
		scores[class] -= wanted[class]
	}
}
