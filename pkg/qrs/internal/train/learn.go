package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/vec"
	"github.com/keybeat/keybeat/pkg/qrs/internal/detect"
	"github.com/keybeat/keybeat/pkg/qrs/internal/mlp"
)

const (
	learningRate = 0.004
	weightDecay  = 0.03
)

// A learner takes one step down the logistic loss of a batch. Its pace falls
// from 1 to 0 over the training.
type learner interface {
	learn(batch []example, pace float32)
}

type contextLearner struct{ net tape }

func newContextLearner(m detect.Model, rng *rand.Rand) learner {
	return contextLearner{newTape(m.Context, rng)}
}

func (l contextLearner) learn(batch []example, pace float32) {
	for i, e := range batch {
		l.net.backward(i, []float32{e.weight * (logistic(l.net.forward(e.inputs)[0]) - e.beat)})
	}
	l.net.step(pace)
}

type shapeLearner struct{ lead, shape tape }

func newShapeLearner(m detect.Model, rng *rand.Rand) learner {
	return shapeLearner{newTape(m.Lead, rng), newTape(m.Shape, rng)}
}

func (l shapeLearner) learn(batch []example, pace float32) {
	row := 0
	for i, e := range batch {
		var descriptions [][]float32
		var mean, gradient [detect.Hidden]float32
		var sum float32
		for in := range slices.Chunk(e.inputs, detect.ShapeInputs) {
			descriptions = append(descriptions, l.lead.forward(in))
			sum += detect.Trust(descriptions[len(descriptions)-1])
		}
		for _, d := range descriptions {
			weight := detect.Trust(d) / sum
			for k, v := range d {
				mean[k] += weight * v
			}
		}
		toMean := l.shape.backward(i, []float32{e.weight * (logistic(l.shape.forward(mean[:])[0]) - e.beat)})
		for _, d := range descriptions {
			weight, toTrust := detect.Trust(d)/sum, float32(0)
			for k, g := range toMean {
				gradient[k] = weight * g
				toTrust += g * (d[k] - mean[k]) / sum
			}
			gradient[0] += toTrust * 2 * (detect.TrustFloor + d[0])
			l.lead.backward(row, gradient[:])
			row++
		}
	}
	l.lead.step(pace)
	l.shape.step(pace)
}

// A tape records a net's passes over a batch, a row a pass, and updates its
// weights by Adam with decoupled weight decay.
type tape []*tapeLayer

type tapeLayer struct {
	mlp.Layer
	transposed, mean, square []float32
	inputs, outputs, deltas  []float32
	toInput                  []float32
}

// newTape also gives the net random weights.
func newTape(net mlp.Net, rng *rand.Rand) tape {
	var t tape
	for _, layer := range net {
		n := len(layer.Weights)
		l := &tapeLayer{
			Layer: layer, transposed: make([]float32, n), mean: make([]float32, n),
			square: slices.Repeat([]float32{1}, n), toInput: make([]float32, layer.In),
		}
		for i := range l.Weights {
			l.Weights[i] = float32(rng.NormFloat64() * math.Sqrt(2/float64(l.In)))
		}
		l.Weights[n-l.Out] = 1 // the first output, which may be a trust, starts active
		t = append(t, l)
	}
	return t
}

func (t tape) forward(x []float32) []float32 {
	for _, l := range t {
		n := len(l.outputs)
		l.inputs, l.outputs = append(l.inputs, x...), slices.Grow(l.outputs, l.Out)[:n+l.Out]
		l.Apply(l.outputs[n:], x)
		x = l.outputs[n:]
	}
	return x
}

// backward takes the gradient at the output of a row, and returns that at its
// input. Rows go in order.
func (t tape) backward(row int, gradient []float32) []float32 {
	for _, l := range slices.Backward(t) {
		l.deltas = append(l.deltas, gradient...)
		delta := l.deltas[row*l.Out:]
		if l.Out > 1 {
			for k, v := range l.outputs[row*l.Out:][:l.Out] {
				// v is +0 or positive, so this is a mask without a branch.
				delta[k] *= float32(min(math.Float32bits(v), 1))
			}
			delta[l.Out-1] = 0
		}
		vec.Combine(l.toInput, l.transposed, delta, l.In)
		gradient = l.toInput
	}
	return gradient
}

func (t tape) step(pace float32) {
	rate := learningRate * pace
	for _, l := range t {
		column, gradient := make([]float32, len(l.deltas)/l.Out), make([]float32, l.Out)
		for k := range l.In {
			for row := range column {
				column[row] = l.inputs[row*l.In+k]
			}
			vec.Combine(gradient, l.deltas, column, l.Out)
			for j, g := range gradient {
				i := k*l.Out + j
				g += 1e-9 // keeps the moments of an idle weight from becoming subnormal, which is slow
				l.mean[i] += 0.1 * (g - l.mean[i])
				l.square[i] += 0.002 * (g*g - l.square[i])
				l.Weights[i] -= rate * (l.mean[i]/(vec.Sqrt(l.square[i])+1e-4) + weightDecay*l.Weights[i])
				l.transposed[j*l.In+k] = l.Weights[i]
			}
		}
		l.inputs, l.outputs, l.deltas = l.inputs[:0], l.outputs[:0], l.deltas[:0]
	}
}
