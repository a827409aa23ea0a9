package classify

import (
	"errors"
	"fmt"

	"github.com/keybeat/keybeat/pkg/classify/internal/relative"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/neural"
)

var autoHead = modelHead{Kind: "auto", Version: 1}

// AutoFeatures returns a visitor for dsp.Cut that describes the beats of t
// relative to the patient's dominant beat. It calls emit for each beat in
// order, a few thousand beats behind, and for the last ones when it is given
// the last. The features are reused; only Auto knows their meaning.
func AutoFeatures(t ecg.Timeline, leads int, emit func(beat int, features []float32)) func(beat int, w dsp.Window) {
	return relative.New(t, leads, emit).Add
}

// An Auto is a few small neural networks that classify beats by AutoFeatures.
// It is safe for concurrent use.
type Auto struct {
	file     autoFile
	networks []neural.PredictorV1
}

type autoFile struct {
	modelHead
	Credit   string                `json:"credit,omitempty"`
	Networks []neural.ClassifierV1 `json:"networks"`
}

// plainlyNormal is the first network's probability of N from which the others
// are not asked. That spares most beats of most records.
const plainlyNormal = 0.98

// Classify returns the probability of each class for one beat's features.
func (m *Auto) Classify(features []float32) (s ecg.Suggestion) {
	asked := 0
	for asked < len(m.networks) && (asked != 1 || s[0] < plainlyNormal) {
		var own ecg.Suggestion
		m.networks[asked].Predict(own[:], features)
		asked++
		for i, p := range own {
			s[i] += (p - s[i]) / float32(asked)
		}
	}
	return s
}

// Encode returns the model's file.
func (m *Auto) Encode() ([]byte, error) { return encodeModel(m.file) }

// ParseAuto reads what Encode wrote, in this release or an earlier one.
func ParseAuto(data []byte) (*Auto, error) {
	var file autoFile
	if err := decodeModel(data, autoHead, &file, func() error {
		if n := len(file.Networks); n == 0 || n > mostNetworks {
			return fmt.Errorf("it has %d networks, not 1 to %d", n, mostNetworks)
		}
		for _, net := range file.Networks {
			if err := net.Check(relative.Dim, len(ecg.Suggestion{})); err != nil {
				return err
			}
		}
		return nil
	}); err != nil {
		return nil, err
	}
	return newAuto(file), nil
}

func newAuto(file autoFile) *Auto {
	m := &Auto{file: file}
	for _, net := range file.Networks {
		m.networks = append(m.networks, net.Predictor())
	}
	return m
}

// An AutoExample is a labelled beat to learn from.
type AutoExample struct {
	// Features are a copy of those from AutoFeatures.
	Features []float32
	Class    ecg.Class
	// Weight is how much the beat counts beside the others, and is above 0.
	Weight float64
}

// Networks that start from different weights err on different patients, so a
// model averages several. The noise keeps them from learning the patients.
const autoNetworks, mostNetworks = 5, 64

var autoPlan = neural.PlanV1{Widths: []int{32, 16, len(ecg.Suggestion{})}, Steps: 8000, Rate: 0.005, Decay: 0.1, Noise: 0.5, Seed: 1}

// FitAuto trains a model, in a few seconds however many the examples. The same
// examples in the same order give the same model on every processor. The credit
// names their source, and is kept in the file.
func FitAuto(examples []AutoExample, credit string) (*Auto, error) {
	inputs := make([]neural.Example, len(examples))
	mixed := false
	for i, e := range examples {
		if len(e.Features) != relative.Dim || !isBeatClass(e.Class) || !(e.Weight > 0 && e.Weight < 1e30) {
			return nil, fmt.Errorf("example %d needs the features from AutoFeatures, a class from N to Q and a weight above 0", i)
		}
		inputs[i] = neural.Example{X: e.Features, Class: int(e.Class - ecg.N), Weight: e.Weight}
		mixed = mixed || e.Class != examples[0].Class
	}
	if !mixed {
		return nil, errOneClass
	}
	file := autoFile{modelHead: autoHead, Credit: credit}
	for plan := autoPlan; len(file.Networks) < autoNetworks; plan.Seed++ {
		net := neural.FitClassifierV1(inputs, relative.Dim, plan)
		shorten(net.Means, net.Scales)
		for _, l := range net.Layers {
			shorten(l.Weights...)
			shorten(l.Biases)
		}
		file.Networks = append(file.Networks, *net)
	}
	return newAuto(file), nil
}

// shorten rounds away the digits that would only lengthen the file.
func shorten(rows ...[]float32) {
	for _, row := range rows {
		for i, v := range row {
			row[i] = float32(significant(float64(v), 4))
		}
	}
}

var errOneClass = errors.New("the beats are not of at least two classes: add records with labelled ectopic beats")
