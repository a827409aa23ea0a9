// Package network is a small multilayer perceptron that gives the same bits on
// every processor: it adds in a fixed order, converts each product so that
// none is fused with a sum, and has its own exponential.
package network

import (
	"errors"
	"math"

	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// A Layer has a row of weights and a bias for each of its outputs.
type Layer struct {
	Weights [][]float32 `json:"weights"`
	Biases  []float32   `json:"biases"`
}

// A Network standardises its inputs and passes them through layers with
// rectifiers between them and a softmax after the last.
type Network struct {
	Means  []float32 `json:"means"`
	Scales []float32 `json:"scales"`
	Layers []Layer   `json:"layers"`
}

const (
	// maxWidth bounds every layer, so that its values fit on the stack.
	maxWidth = 128
	// maxDeviations clips the inputs, so that the network is never asked about
	// values far beyond those that it has seen.
	maxDeviations = 5
	// maxWeight is far above what training gives, and keeps all sums finite.
	maxWeight = 1e6
	maxLayers = 3
)

// Check returns an error unless n maps this many inputs to this many outputs.
func (n *Network) Check(inputs, outputs int) error {
	ok := fits(n.Means, inputs) && fits(n.Scales, inputs) && len(n.Layers) <= maxLayers
	for _, l := range n.Layers {
		ok = ok && len(l.Weights) > 0 && len(l.Weights) <= maxWidth && fits(l.Biases, len(l.Weights))
		for _, row := range l.Weights {
			ok = ok && fits(row, inputs)
		}
		inputs = len(l.Weights)
	}
	if !ok || inputs != outputs {
		return errors.New("the layers of its network do not fit together")
	}
	return nil
}

func fits(x []float32, n int) bool {
	for _, v := range x {
		if !(v >= -maxWeight && v <= maxWeight) {
			return false
		}
	}
	return len(x) == n
}

// A Predictor is a Network laid out for the vector kernels.
type Predictor struct {
	net Network
	// columns holds, for each layer, the weights of each input, then the biases.
	columns [][]float32
}

// Predictor prepares n, which must pass Check and not change afterwards.
func (n *Network) Predictor() Predictor {
	p := Predictor{net: *n}
	for _, l := range n.Layers {
		inputs, stride := len(l.Weights[0]), padded(len(l.Biases))
		columns := make([]float32, (inputs+1)*stride)
		for o, row := range l.Weights {
			for i, w := range row {
				columns[i*stride+o] = w
			}
		}
		copy(columns[inputs*stride:], l.Biases)
		p.columns = append(p.columns, columns)
	}
	return p
}

// padded rounds a width up to whole vectors, as a remainder is added slowly.
func padded(width int) int { return (width + 31) &^ 31 }

// Predict sets dst to the probability of each class. It reads as many values
// of x as the network has inputs.
func (p *Predictor) Predict(dst, x []float32) {
	var buffers [2][maxWidth + 1]float32
	in := buffers[0][:len(p.net.Means)]
	p.net.standardise(in, x)
	for k, columns := range p.columns {
		if k > 0 {
			vec.Rectify(in)
		}
		outputs := len(p.net.Layers[k].Biases)
		out := buffers[(k+1)%2][:padded(outputs)]
		vec.Combine(out, columns, append(in, 1), len(out))
		in = out[:outputs]
	}
	copy(dst, in)
	Softmax(dst)
}

func (n *Network) standardise(dst, x []float32) {
	for i := range dst {
		v := (x[i] - n.Means[i]) * n.Scales[i]
		switch {
		case v > maxDeviations:
			v = maxDeviations
		case v < -maxDeviations:
			v = -maxDeviations
		case math.IsNaN(float64(v)):
			v = 0
		}
		dst[i] = v
	}
}

// Softmax turns scores into probabilities, in place. Scores that are not
// finite give equal ones.
func Softmax(x []float32) {
	top := x[0]
	for _, v := range x {
		top = max(top, v)
	}
	var total float32
	for i, v := range x {
		x[i] = float32(exp(float64(v - top)))
		total += x[i]
	}
	for i := range x {
		if x[i] /= total; !(total >= 1) {
			x[i] = 1 / float32(len(x))
		}
	}
}

// exp returns e to the power of x, for x <= 0, to about five digits where it
// is not negligible, and 0 below -40. math.Exp depends on the processor.
func exp(x float64) float64 {
	if x < -40 {
		return 0
	}
	y := (2048 + x) / (2048 - x)
	for range 10 {
		y *= y
	}
	return y
}
