package detect

import (
	_ "embed" // for the weights
	"slices"
	"sync"

	"github.com/keybeat/keybeat/pkg/qrs/internal/mlp"
)

// The widths of the nets' inputs and hidden layers, each with its constant 1.
const (
	ShapeInputs   = 96
	ContextInputs = 40
	Hidden        = 32
)

// A Model is the learnt part of the detector. Its verdicts are log-odds.
type Model struct {
	// Lead describes a candidate as one lead shows it. Its first output says how
	// much that lead should be trusted.
	Lead mlp.Net
	// Shape judges the trust-weighted mean of those descriptions.
	Shape mlp.Net
	// Context judges a candidate again, among its neighbours.
	Context mlp.Net
}

// NewModel returns a model of zero weights.
func NewModel() Model {
	return Model{
		Lead:    mlp.New(ShapeInputs, Hidden, Hidden),
		Shape:   mlp.New(Hidden, Hidden, 1),
		Context: mlp.New(ContextInputs, Hidden, Hidden, 1),
	}
}

// Layers lists the layers in the order of model.txt.
func (m Model) Layers() []mlp.Layer { return slices.Concat(m.Lead, m.Shape, m.Context) }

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
	if err := mlp.Parse(m.Layers(), weights); err != nil {
		panic("detect: model.txt does not fit the nets, run make detector-model: " + err.Error())
	}
	return m
})
