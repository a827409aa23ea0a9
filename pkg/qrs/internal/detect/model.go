package detect

import (
	_ "embed" // for the weights
	"slices"
	"sync"

	"github.com/keybeat/keybeat/pkg/internal/neural"
)

// The widths of the nets' inputs and hidden layers, each with its constant 1.
const (
	ShapeInputs   = 96
	ContextInputs = 40
	Hidden        = 32
)

// A Model is the learnt part of the detector. Its scores are the log-odds of a beat.
type Model struct {
	// Lead describes a candidate as one lead shows it. Its first output says how
	// much that lead should be trusted.
	Lead neural.Net
	// Shape scores the trust-weighted mean of those descriptions.
	Shape neural.Net
	// Context scores a candidate again, among its neighbours.
	Context neural.Net
}

// NewModel returns a model of zero weights.
func NewModel() Model {
	const units = Hidden - 1
	return Model{
		Lead:    neural.New(ShapeInputs-1, neural.Rectified, units, units),
		Shape:   neural.New(units, neural.Linear, units, 1),
		Context: neural.New(ContextInputs-1, neural.Linear, units, units, 1),
	}
}

// Layers lists the layers in the order of model.txt.
func (m Model) Layers() []neural.Layer { return slices.Concat(m.Lead, m.Shape, m.Context) }

// TrustFloor keeps every live lead's trust above zero.
const TrustFloor = 0.1

// Trust returns a lead's weight in the mean, given its description.
func Trust(description []float32) float32 {
	return float32((TrustFloor + description[0]) * (TrustFloor + description[0]))
}

//go:embed model.txt
var weights []byte

// Trained returns the model that "make detector-model" wrote. It must not be changed.
var Trained = sync.OnceValue(func() Model {
	m := NewModel()
	if err := neural.ParseDetectorV1(m.Layers(), weights); err != nil {
		panic("detect: model.txt does not fit the nets, run make detector-model: " + err.Error())
	}
	return m
})
