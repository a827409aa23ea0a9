package sequence

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/neural"
)

// MostNets is the most that a model may average.
const MostNets = 64

// largestValue bounds what a file may hold, far above any trained value.
const largestValue = 1e4

// A File is the part of a model's JSON that holds its numbers.
type File struct {
	Scales  []float32       `json:"scales"`
	Offsets []float32       `json:"offsets"`
	Nets    [][]packedLayer `json:"nets"`
}

// A packedLayer has a row of weights for each input and then the biases, as
// little-endian 16-bit multiples of Step. JSON writes them in base64.
type packedLayer struct {
	Step    float32 `json:"step"`
	Weights []byte  `json:"weights"`
}

// Pack rounds the model's weights for its file.
func (m Model) Pack() File {
	file := File{Scales: m.Scale, Offsets: m.Offset}
	for _, net := range m.Nets {
		layers := make([]packedLayer, len(net))
		for i, l := range net {
			layers[i] = pack(l)
		}
		file.Nets = append(file.Nets, layers)
	}
	return file
}

// pack takes a power of two for the step, so that packing again changes nothing.
func pack(l neural.Layer) packedLayer {
	low, high, _ := vec.Range(l.Weights)
	p := packedLayer{Step: 1.0 / (1 << 14)}
	for max(high, -low)/p.Step > math.MaxInt16 && p.Step < largestValue {
		p.Step *= 2
	}
	for input := range l.Inputs + 1 {
		for _, w := range l.Row(input) {
			p.Weights = binary.LittleEndian.AppendUint16(p.Weights, uint16(int16(math.Round(float64(w/p.Step)))))
		}
	}
	return p
}

// Unpack returns the model, or an error if the numbers do not fit the shape.
func (f File) Unpack(s Shape) (Model, error) {
	m := Model{Shape: s, Scaling: Scaling{Scale: f.Scales, Offset: f.Offsets}}
	if n := len(f.Nets); n == 0 || n > MostNets {
		return m, fmt.Errorf("it has %d networks, not 1 to %d", n, MostNets)
	}
	misfit := errors.New("its numbers do not fit its layers")
	tooLarge := func(v float32) bool { return vec.Abs(v) > largestValue }
	if dim := s.StepDim + s.LeadDim; len(f.Scales) != dim || len(f.Offsets) != dim || slices.ContainsFunc(slices.Concat(f.Scales, f.Offsets), tooLarge) {
		return m, misfit
	}
	for _, layers := range f.Nets {
		net := s.newNet()
		if len(layers) != len(net) {
			return m, misfit
		}
		for i, l := range net {
			p := layers[i]
			if len(p.Weights) != 2*(l.Inputs+1)*l.Units || tooLarge(p.Step*math.MaxInt16) {
				return m, misfit
			}
			for k := range len(p.Weights) / 2 {
				l.Row(k / l.Units)[k%l.Units] = p.Step * float32(int16(binary.LittleEndian.Uint16(p.Weights[2*k:])))
			}
		}
		m.Nets = append(m.Nets, net)
	}
	return m, nil
}
