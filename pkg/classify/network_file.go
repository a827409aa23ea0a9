package classify

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/classify/internal/inputs"
	"github.com/keybeat/keybeat/pkg/classify/internal/sequence"
	"github.com/keybeat/keybeat/pkg/internal/neural"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

var networkHead = modelHead{Kind: autoHead.Kind, Version: 2}

// ErrAutoVersion1 is the error of ParseNetwork for a file that ParseAuto reads.
var ErrAutoVersion1 = errors.New("the model has format version 1: read it with ParseAuto")

type networkFile struct {
	modelHead
	Credit  string          `json:"credit,omitempty"`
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

// largestValue bounds what a file may hold, far above any trained value.
const largestValue = 1e4

// Encode returns the model's file.
func (m *Network) Encode() ([]byte, error) {
	file := networkFile{modelHead: networkHead, Credit: m.credit, Scales: m.model.Scale, Offsets: m.model.Offset}
	for _, net := range m.model.Nets {
		layers := make([]packedLayer, len(net))
		for i, l := range net {
			layers[i] = pack(l)
		}
		file.Nets = append(file.Nets, layers)
	}
	return encodeModel(file)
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

// ParseNetwork reads what Encode wrote, in this release or an earlier one.
func ParseNetwork(data []byte) (*Network, error) {
	var file networkFile
	var model sequence.Model
	err := decodeModel(data, networkHead, &file, func() (err error) {
		if file.Version > autoHead.Version {
			model, err = file.unpack()
		}
		return err
	})
	if err == nil && file.Version == autoHead.Version {
		err = ErrAutoVersion1
	}
	if err != nil {
		return nil, err
	}
	return &Network{model, file.Credit}, nil
}

func (f networkFile) unpack() (sequence.Model, error) {
	const dim = inputs.BeatDim + inputs.LeadDim
	m := sequence.Model{Scaling: sequence.Scaling{Scale: f.Scales, Offset: f.Offsets}}
	if n := len(f.Nets); n == 0 || n > mostNetworks {
		return m, fmt.Errorf("it has %d networks, not 1 to %d", n, mostNetworks)
	}
	misfit := errors.New("its numbers do not fit its layers")
	tooLarge := func(v float32) bool { return vec.Abs(v) > largestValue }
	if len(f.Scales) != dim || len(f.Offsets) != dim || slices.ContainsFunc(slices.Concat(f.Scales, f.Offsets), tooLarge) {
		return m, misfit
	}
	for _, layers := range f.Nets {
		net := sequence.NewNet()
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
