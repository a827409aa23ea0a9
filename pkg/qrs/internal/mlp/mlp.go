// Package mlp evaluates and stores small multilayer perceptrons.
package mlp

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// A Layer multiplies its input by a matrix of In rows and Out columns. The last
// input is always 1, so the last row is the bias. A layer with one output is
// linear; any other is rectified, and its last output is the next layer's 1.
type Layer struct {
	In, Out int
	Weights []float32
}

// Apply sets dst to the layer's output for x.
func (l Layer) Apply(dst, x []float32) {
	dst = dst[:l.Out]
	vec.Combine(dst, l.Weights, x[:l.In], l.Out)
	if l.Out > 1 {
		vec.Rectify(dst)
		dst[l.Out-1] = 1
	}
}

// A Net is a chain of layers.
type Net []Layer

// New returns a net of zero weights with the given widths, from input to output.
func New(widths ...int) Net {
	net := make(Net, len(widths)-1)
	for i := range net {
		net[i] = Layer{In: widths[i], Out: widths[i+1], Weights: make([]float32, widths[i]*widths[i+1])}
	}
	return net
}

// Scratch returns the memory that Apply needs.
func (n Net) Scratch() [][]float32 {
	outputs := make([][]float32, len(n))
	for i, l := range n {
		outputs[i] = make([]float32, l.Out)
	}
	return outputs
}

// Apply returns the net's output for x, which is the last slice of scratch.
func (n Net) Apply(scratch [][]float32, x []float32) []float32 {
	for i, l := range n {
		l.Apply(scratch[i], x)
		x = scratch[i]
	}
	return x
}

// Format writes the weights of the layers as text, a row a line.
func Format(layers []Layer) []byte {
	var text []byte
	for _, l := range layers {
		for i, w := range l.Weights {
			text = append(strconv.AppendFloat(text, float64(w), 'f', 4, 32), ' ')
			if (i+1)%l.Out == 0 {
				text[len(text)-1] = '\n'
			}
		}
	}
	return text
}

// Parse fills the weights of the layers from what Format wrote.
func Parse(layers []Layer, text []byte) error {
	fields, want := bytes.Fields(text), 0
	for _, l := range layers {
		want += len(l.Weights)
	}
	if len(fields) != want {
		return fmt.Errorf("%d weights for layers that take %d", len(fields), want)
	}
	for _, l := range layers {
		for i := range l.Weights {
			w, err := strconv.ParseFloat(string(fields[i]), 32)
			if err != nil {
				return err
			}
			l.Weights[i] = float32(w)
		}
		fields = fields[len(l.Weights):]
	}
	return nil
}
