// Frozen for version 1 models. This is a network as "keybeat train" stores it,
// and as the embedded auto.json holds it. Users' files must go on giving the same
// probabilities, bit for bit.

package neural

import (
	"errors"
	"math"
)

// A ClassifierV1 standardises its inputs and passes them through layers with
// rectifiers between them and a softmax after the last.
type ClassifierV1 struct {
	Means  []float32 `json:"means"`
	Scales []float32 `json:"scales"`
	Layers []LayerV1 `json:"layers"`
}

// A LayerV1 is the stored form of a Layer: a row of weights and a bias for each unit.
type LayerV1 struct {
	Weights [][]float32 `json:"weights"`
	Biases  []float32   `json:"biases"`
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

// Check returns an error unless c maps this many inputs to this many outputs.
func (c *ClassifierV1) Check(inputs, outputs int) error {
	ok := fits(c.Means, inputs) && fits(c.Scales, inputs) && len(c.Layers) <= maxLayers
	for _, l := range c.Layers {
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

// net lays out the stored layers for the forward pass.
func (c *ClassifierV1) net() Net {
	var units []int
	for _, l := range c.Layers {
		units = append(units, len(l.Biases))
	}
	net := New(len(c.Means), Linear, units...)
	for k, l := range net {
		for unit, row := range c.Layers[k].Weights {
			for input, w := range row {
				l.Row(input)[unit] = w
			}
		}
		copy(l.Row(l.Inputs), c.Layers[k].Biases)
	}
	return net
}

// store is the inverse of net.
func (c *ClassifierV1) store(net Net) {
	c.Layers = make([]LayerV1, len(net))
	for k, l := range net {
		stored := &c.Layers[k]
		stored.Weights = make([][]float32, l.Units)
		for unit, bias := range l.Row(l.Inputs) {
			stored.Biases = append(stored.Biases, bias)
			for input := range l.Inputs {
				stored.Weights[unit] = append(stored.Weights[unit], l.Row(input)[unit])
			}
		}
	}
}

// A PredictorV1 is a ClassifierV1 that is ready for use. It is safe for concurrent use.
type PredictorV1 struct {
	stored ClassifierV1
	net    Net
}

// Predictor prepares c, which must pass Check and not change afterwards.
func (c *ClassifierV1) Predictor() PredictorV1 { return PredictorV1{*c, c.net()} }

// Predict sets dst to the probability of each class. It reads as many values
// of x as the network has inputs.
func (p *PredictorV1) Predict(dst, x []float32) {
	var (
		input   [maxWidth + 1]float32
		scratch [2 * (maxWidth + 1)]float32
	)
	standard := input[:len(p.stored.Means)]
	p.stored.standardise(standard, x)
	copy(dst, p.net.Forward(scratch[:], append(standard, 1)))
	Softmax(dst)
}

// standardise sets dst from as many values of x.
func (c *ClassifierV1) standardise(dst, x []float32) {
	for i := range dst {
		v := float32((x[i] - c.Means[i]) * c.Scales[i])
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
