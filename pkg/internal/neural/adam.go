package neural

import "github.com/keybeat/keybeat/internal/base/vec"

// An Optimiser updates the weights of one layer.
type Optimiser interface {
	// Update takes one step against a gradient, which is laid out as the weights are.
	Update(gradient []float32, rate float32)
}

const (
	// beta1 and beta2 are the shares of the moments that outlast a step.
	beta1, beta2 = 0.9, 0.99
	// epsilon bounds the step of a weight whose gradient is near zero.
	epsilon = 1e-6
)

// Adam returns, for NewTrainer, the optimiser of Kingma and Ba (2015) with the
// decoupled weight decay of Loshchilov and Hutter (2019). Biases do not decay.
func Adam(weightDecay float32) func(Layer) Optimiser {
	return func(l Layer) Optimiser {
		n := len(l.Weights)
		return &adam{layer: l, weightDecay: weightDecay, mean: make([]float32, n), square: make([]float32, n), power1: 1, power2: 1}
	}
}

type adam struct {
	layer       Layer
	weightDecay float32
	// mean and square are the moments of each weight's gradient.
	mean, square []float32
	// power1 and power2 are beta1 and beta2 to the power of the number of steps.
	power1, power2 float32
}

func (a *adam) Update(gradient []float32, rate float32) {
	a.power1, a.power2 = flush(float32(a.power1*beta1)), flush(float32(a.power2*beta2))
	size := rate * vec.Sqrt(1-a.power2) / (1 - a.power1)
	weights, keep, firstBias := a.layer.Weights, 1-float32(rate*a.weightDecay), a.layer.Inputs*a.layer.stride()
	for i, g := range gradient {
		if i == firstBias {
			keep = 1
		}
		a.mean[i] = flush(float32(beta1*a.mean[i]) + float32((1-beta1)*g))
		a.square[i] = flush(float32(beta2*a.square[i]) + float32((1-beta2)*g*g))
		weights[i] = flush(float32(keep*weights[i]) - size*a.mean[i]/(vec.Sqrt(a.square[i])+epsilon))
	}
}

// flush zeroes what would become subnormal, and slow.
func flush(x float32) float32 {
	const leastSquare = 1e-30
	if x*x < leastSquare {
		return 0
	}
	return x
}
