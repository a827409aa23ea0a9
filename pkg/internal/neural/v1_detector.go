// Frozen for version 1 models. These are the text of the detector's model.txt,
// and the first weights and the form of Adam with which "make detector-model"
// writes the same bytes again. All three take a layer's padding for weights.

package neural

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/keybeat/keybeat/internal/base/vec"
)

// FormatDetectorV1 writes the weights of the layers as text, a row a line.
func FormatDetectorV1(layers []Layer) []byte {
	const decimals = 4
	var text []byte
	for _, l := range layers {
		for row := range slices.Chunk(l.Weights, l.stride()) {
			for _, w := range row {
				text = append(strconv.AppendFloat(text, float64(w), 'f', decimals, 32), ' ')
			}
			text[len(text)-1] = '\n'
		}
	}
	return text
}

// ParseDetectorV1 fills the weights of the layers from what FormatDetectorV1 wrote.
func ParseDetectorV1(layers []Layer, text []byte) error {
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

// NewDetectorTrainerV1 gives a net of zero weights random ones (He et al., 2015),
// and returns its trainer. The trainer is made first, and so back-propagates its
// first batch through zeros: that batch trains the last layer alone.
func NewDetectorTrainerV1(net Net, weightDecay float32, random *rand.Rand) *Trainer {
	t := NewTrainer(net, func(l Layer) Optimiser {
		n := len(l.Weights)
		return &detectorAdam{l.Weights, weightDecay, make([]float32, n), slices.Repeat([]float32{1}, n)}
	})
	for _, l := range net {
		for i := range l.Weights {
			l.Weights[i] = float32(random.NormFloat64() * math.Sqrt(2/float64(l.Inputs+1)))
		}
		l.Row(l.Inputs)[0] = 1 // the first unit, which may give a lead's weight, starts active
	}
	return t
}

// detectorAdam differs from Adam in its constants and its rounding. Its biases
// decay too, and its second moments start at 1 in place of a bias correction.
type detectorAdam struct {
	weights      []float32
	weightDecay  float32
	mean, square []float32
}

func (a *detectorAdam) Update(gradient []float32, rate float32) {
	const (
		// The shares of a new gradient in the two moments.
		meanShare, squareShare = 0.1, 0.002
		epsilon                = 1e-4
		// offset keeps the moments of an idle weight from becoming subnormal, which is slow.
		offset = 1e-9
	)
	for i, g := range gradient {
		g += offset
		a.mean[i] += float32(meanShare * (g - a.mean[i]))
		a.square[i] += float32(squareShare * (float32(g*g) - a.square[i]))
		a.weights[i] -= float32(rate * (a.mean[i]/(vec.Sqrt(a.square[i])+epsilon) + float32(a.weightDecay*a.weights[i])))
	}
}
