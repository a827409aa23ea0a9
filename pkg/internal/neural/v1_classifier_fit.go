// Frozen for version 1 models. This is how "keybeat train" fits a network: the
// same examples must go on giving the same file, which "make check-models" checks.

package neural

import (
	"math"
	"math/rand/v2"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// An Example is an input with its class. Weight is its chance of being drawn,
// relative to the others.
type Example struct {
	X      []float32
	Class  int
	Weight float64
}

// A PlanV1 says how to train a ClassifierV1.
type PlanV1 struct {
	// Widths are those of the layers; the last is the number of classes.
	Widths []int
	// Steps is the number of batches.
	Steps int
	// Rate is the first learning rate, which falls evenly to zero.
	Rate float32
	// Decay is Adam's weight decay.
	Decay float32
	// Noise is the deviation of what is added to each standardised input.
	Noise float32
	Seed  uint64
}

const (
	batchSize = 64
	// An example whose class has a probability within leastError of 1 is left
	// out of its batch, as most normal beats are.
	leastError = 1e-3
	// leastVariance keeps the scale of a constant input finite.
	leastVariance = 1e-4
)

// FitClassifierV1 trains a network on the first inputs values of each example,
// by Adam on the cross-entropy. The result depends on the arguments alone.
func FitClassifierV1(examples []Example, inputs int, plan PlanV1) *ClassifierV1 {
	c, random := standardiser(examples, inputs), rand.New(rand.NewPCG(plan.Seed, 0))
	net := New(inputs, Linear, plan.Widths...)
	for _, l := range net {
		for unit := range l.Units {
			for input := range l.Inputs {
				l.Row(input)[unit] = uniform(random) / vec.Sqrt(float32(l.Inputs))
			}
		}
	}
	t := NewTrainer(net, Adam(plan.Decay))
	t.forward = forwardFromBias

	order := resample(examples, plan.Steps*batchSize)
	random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	x, gradient := append(make([]float32, inputs), 1), make([]float32, net[len(net)-1].Units)
	for step := range plan.Steps {
		for _, i := range order[step*batchSize:][:batchSize] {
			e := examples[i]
			c.standardise(x[:inputs], e.X)
			for k := range inputs {
				x[k] += float32(plan.Noise * uniform(random))
			}
			copy(gradient, t.Forward(x))
			Softmax(gradient)
			if gradient[e.Class]--; gradient[e.Class] > -leastError {
				t.Discard()
			} else {
				t.Backward(gradient)
			}
		}
		t.Step(plan.Rate * float32(plan.Steps-step) / float32(plan.Steps))
	}
	c.store(net)
	return c
}

// forwardFromBias is Layer.forward with another rounding: each sum starts with
// the bias and does not end with it.
func forwardFromBias(l Layer, dst, x []float32) []float32 {
	clear(dst[copy(dst, l.Row(l.Inputs)):])
	for input, v := range x[:l.Inputs] {
		exact.AddScaled(dst[:l.Units], v, l.Row(input))
	}
	return l.activate(dst)
}

// resample lists n examples, each as often as its weight says: systematic resampling.
func resample(examples []Example, n int) []int32 {
	var total, reached float64
	for _, e := range examples {
		total += e.Weight
	}
	drawn := make([]int32, 0, n)
	for i, e := range examples {
		reached += e.Weight
		for len(drawn) < n && (float64(len(drawn))+0.5)*total <= reached*float64(n) {
			drawn = append(drawn, int32(i))
		}
	}
	return drawn
}

// standardiser returns a classifier without layers, with the means and scales of the inputs.
func standardiser(examples []Example, inputs int) *ClassifierV1 {
	sums, squares, total := make([]float64, inputs), make([]float64, inputs), 0.0
	for _, e := range examples {
		total += e.Weight
		for i, v := range e.X[:inputs] {
			sums[i] += float64(e.Weight * float64(v))
			squares[i] += float64(e.Weight * float64(v) * float64(v))
		}
	}
	c := new(ClassifierV1)
	for i := range inputs {
		mean := sums[i] / total
		c.Means = append(c.Means, float32(mean))
		c.Scales = append(c.Scales, float32(1/math.Sqrt(max(squares[i]/total-float64(mean*mean), leastVariance))))
	}
	return c
}

// uniform draws a number with mean 0 and deviation 1.
func uniform(random *rand.Rand) float32 {
	const rootThree = 1.7320508
	return float32(float32(random.Int32()-1<<30) * (rootThree / (1 << 30)))
}
