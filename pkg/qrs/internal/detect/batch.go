package detect

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/neural"
)

// batch is the number of candidates that pass through a net together, within the first-level cache.
const batch = 32

// A batchNet applies one of the model's nets to many rows of inputs at once. Its sums round as
// those of neural.Net.Forward, which the model is trained with. Those of a neural.Batch do not,
// as they take the bias first.
type batchNet struct {
	// layers have rows of Hidden weights, even for a single unit.
	layers  []neural.Layer
	outputs [2][]float32
}

func newBatchNet(net neural.Net) batchNet {
	layers := slices.Clone(net)
	for i, l := range net {
		if l.Width() < Hidden {
			layers[i].Weights = make([]float32, (l.Inputs+1)*Hidden)
			for input := range l.Inputs + 1 {
				copy(layers[i].Weights[input*Hidden:], l.Row(input))
			}
		}
	}
	return batchNet{layers: layers}
}

// forward returns a row of Hidden outputs for each row of x, whose last value is a 1. They
// are valid until the next call.
func (n *batchNet) forward(x []float32) []float32 {
	var zeros [Hidden]float32
	for i, l := range n.layers {
		size := len(x) / (l.Inputs + 1) * Hidden
		out := reuse.Resize(n.outputs[i%2], size)
		rectified := l.Activation == neural.Rectified
		vec.Dense(out, zeros[:], vec.Strided{Data: x, Row: l.Inputs + 1, Column: 1}, l.Weights, Hidden, rectified)
		if rectified {
			for at := l.Units; at < size; at += Hidden {
				out[at] = 1
			}
		}
		x, n.outputs[i%2] = out, out
	}
	return x
}
