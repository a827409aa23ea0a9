package classify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/neural"
)

var chazalHead = modelHead{Kind: "chazal", Version: 1}

// impossible is the bias of a class that training never saw.
const impossible = -1e12

// A Chazal is a trained configuration of de Chazal et al. (2004): a linear
// discriminant for each of one or two leads. It is safe for concurrent use.
type Chazal struct {
	configuration Configuration
	file          chazalFile
}

type chazalFile struct {
	modelHead
	Credit        string         `json:"credit,omitempty"`
	Configuration string         `json:"configuration"`
	Discriminants []discriminant `json:"discriminants"`
}

// A discriminant gives each class the score of the paper's equation 5.
type discriminant struct {
	Weights [][]float64 `json:"weights"`
	Biases  []float64   `json:"biases"`
}

func (d discriminant) fits(set featureSet) bool {
	times, amplitudes := set.size()
	fits := func(x []float64, n int) bool {
		return len(x) == n && !slices.ContainsFunc(x, func(v float64) bool { return math.Abs(v) > 1e15 })
	}
	return fits(d.Biases, 5) && len(d.Weights) == 5 &&
		!slices.ContainsFunc(d.Weights, func(row []float64) bool { return !fits(row, times+amplitudes) })
}

// Encode returns the model's file.
func (m *Chazal) Encode() ([]byte, error) { return encodeModel(m.file) }

// ParseChazal reads what Encode wrote, in this release or an earlier one.
func ParseChazal(data []byte) (*Chazal, error) {
	m := new(Chazal)
	if err := decodeModel(data, chazalHead, &m.file, func() (err error) {
		if m.configuration, err = ParseConfiguration(m.file.Configuration); err != nil {
			return errors.New("it names none of the configurations I to XII")
		}
		if !slices.EqualFunc(m.file.Discriminants, m.configuration.sets(), discriminant.fits) {
			return fmt.Errorf("its weights do not fit configuration %v", m.configuration)
		}
		return nil
	}); err != nil {
		return nil, err
	}
	return m, nil
}

// Classify returns a suggestion for each beat that f holds.
func (m *Chazal) Classify(f *ChazalFeatures) []ecg.Suggestion {
	c := m.newClassifier(f.meter)
	for beat := range c.scores {
		for i, set := range c.sets {
			c.score(i, beat, f.row(set, beat))
		}
	}
	return c.Suggestions()
}

// A ChazalClassifier classifies the beats of one record as they stream by.
type ChazalClassifier struct {
	meter         chazalMeter
	sets          []featureSet
	discriminants []discriminant
	// scores are summed over the sets, which multiplies their posteriors as in
	// the paper's equation 6. A scaled set's amplitudes wait in unscaled until
	// the deviation of the whole signal is known.
	scores   []ecg.Suggestion
	unscaled [2][]ecg.Suggestion
	finished bool
}

// NewClassifier returns a classifier for the beats of t, with warnings about
// what the record lacks. On one lead, a two-lead configuration falls back to
// its half for lead A: IX to I, X to II, and so on.
func (m *Chazal) NewClassifier(rec ecg.Recording, t ecg.Timeline) (*ChazalClassifier, []string) {
	c := m.newClassifier(newChazalMeter(rec, t))
	var warnings []string
	if len(c.sets) < len(m.file.Discriminants) {
		warnings = append(warnings, fmt.Sprintf("the record has one lead, so the chazal suggestions use configuration %v instead of %v", m.configuration-8, m.configuration))
	} else if len(rec.Leads) < m.configuration.Leads() {
		warnings = append(warnings, fmt.Sprintf("the record has one lead, which stands in for lead B of configuration %v", m.configuration))
	}
	for _, set := range c.sets {
		if lead := rec.Leads[c.meter.leads[c.meter.place(set)]]; !set.scaled() && !lead.Calibrated {
			warnings = append(warnings, fmt.Sprintf("configuration %v needs amplitudes in millivolts, and lead %q states no gain: its suggestions may be poor, so prefer --suggest auto", m.configuration, lead.Name))
			break
		}
	}
	return c, warnings
}

func (m *Chazal) newClassifier(meter chazalMeter) *ChazalClassifier {
	sets, n := m.configuration.sets(), len(meter.timeline.Beats)
	c := &ChazalClassifier{meter: meter, sets: sets[:min(len(sets), len(meter.leads))], discriminants: m.file.Discriminants, scores: make([]ecg.Suggestion, n)}
	for i, set := range c.sets {
		if set.scaled() {
			c.unscaled[i] = make([]ecg.Suggestion, n)
		}
	}
	return c
}

// Add takes each beat once, with the cleaned signal around it.
func (c *ChazalClassifier) Add(beat int, w dsp.Window) {
	if c.sets[0].scaled() {
		c.meter.observe(beat, w)
	}
	var features [mostFeatures]float32
	for i, set := range c.sets {
		c.meter.measure(features[:], set, beat, w)
		c.score(i, beat, features[:])
	}
}

func (c *ChazalClassifier) score(i, beat int, features []float32) {
	times, _ := c.sets[i].size()
	product := func(weights []float64, x []float32) (sum float64) {
		for j, w := range weights {
			sum += float64(w * float64(x[j]))
		}
		return sum
	}
	for k, weights := range c.discriminants[i].Weights {
		score, amplitudes := c.discriminants[i].Biases[k]+product(weights[:times], features), product(weights[times:], features[times:])
		if c.unscaled[i] != nil {
			c.unscaled[i][beat][k], amplitudes = float32(amplitudes), 0
		}
		c.scores[beat][k] += float32(score + amplitudes)
	}
}

// Suggestions returns the posteriors of each beat, once all have been added.
func (c *ChazalClassifier) Suggestions() []ecg.Suggestion {
	if c.finished {
		return c.scores
	}
	for i, set := range c.sets {
		scale := float32(c.meter.scale(set))
		for beat, part := range c.unscaled[i] {
			for k, v := range part {
				c.scores[beat][k] += float32(scale * v)
			}
		}
	}
	for beat := range c.scores {
		neural.Softmax(c.scores[beat][:])
	}
	c.finished = true
	return c.scores
}
