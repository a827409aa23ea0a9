package neural

import "github.com/keybeat/keybeat/internal/base/vec"

// An Activation is what a layer applies to the weighted sum of each unit.
type Activation int

const (
	// Linear leaves the sums as they are.
	Linear Activation = iota
	// Rectified replaces negative sums by 0. It also appends a 1 to the output,
	// which is then ready to be the input of another layer.
	Rectified
)

// A Layer is fully connected. Its input is Inputs values and then a 1.
type Layer struct {
	Inputs, Units int
	Activation    Activation
	// Weights has a row for each input, and a last row of biases. Rows are
	// padded to a length that the vector kernels take quickly.
	Weights []float32
}

// padded rounds a length up to whole groups of vectors, as vec.Combine adds a
// remainder slowly. A single sum gains nothing from that.
func padded(n int) int {
	const group = 32
	if n == 1 {
		return 1
	}
	return (n + group - 1) / group * group
}

// stride returns the length of a row of Weights.
func (l Layer) stride() int { return padded(l.Units) }

// room returns how many values forward writes.
func (l Layer) room() int { return max(l.stride(), l.Units+1) }

// Row returns the weights of one input in each unit. Row(l.Inputs) holds the biases.
func (l Layer) Row(input int) []float32 { return l.Weights[input*l.stride():][:l.Units] }

// forward returns the layer's output for x, in the memory of dst.
func (l Layer) forward(dst, x []float32) []float32 {
	stride := l.stride()
	vec.Combine(dst[:stride], l.Weights, x[:l.Inputs+1], stride)
	return l.activate(dst)
}

// activate turns the units' sums into the layer's output.
func (l Layer) activate(sums []float32) []float32 {
	if l.Activation == Linear {
		return sums[:l.Units]
	}
	vec.Rectify(sums[:l.stride()])
	sums[l.Units] = 1
	return sums[:l.Units+1]
}

// A Net is a chain of layers.
type Net []Layer

// New returns a net of zero weights, with a layer for each number of units.
// The last layer has the given activation, and the others are rectified.
func New(inputs int, last Activation, units ...int) Net {
	net := make(Net, len(units))
	for i, n := range units {
		net[i] = Layer{Inputs: inputs, Units: n, Activation: Rectified, Weights: make([]float32, (inputs+1)*padded(n))}
		if inputs = n; i == len(units)-1 {
			net[i].Activation = last
		}
	}
	return net
}

// Forward returns the net's output for x, whose last value is a 1. The output lies
// in scratch, each half of which must hold any layer's. Calls with a scratch each may run at once.
func (n Net) Forward(scratch, x []float32) []float32 {
	dst, next := scratch[:len(scratch)/2], scratch[len(scratch)/2:]
	for _, l := range n {
		x, dst, next = l.forward(dst, x), next, dst
	}
	return x
}
