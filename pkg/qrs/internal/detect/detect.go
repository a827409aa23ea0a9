// Package detect is the beat detector behind qrs.Detect.
package detect

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/survey"
)

// An Observer is given the inputs and the scores of the nets, which is how
// training gets its examples. The inputs' memory is reused.
type Observer interface {
	// Shape gets ShapeInputs values for each live lead.
	Shape(sample int64, inputs []float32, score float32)
	Context(sample int64, inputs []float32, score float32)
}

// Run reads r to its end and returns its timeline. The observer may be nil.
func Run(r ecg.Reader, model Model, observer Observer) (ecg.Timeline, error) {
	d := newDetector(r.Recording(), model, observer)
	t, err := survey.Run(r, d.block)
	if err != nil {
		return ecg.Timeline{}, err
	}
	if d.norms != nil { // otherwise no block showed a heart
		t.Beats = d.beats
	}
	dropBeatsInGaps(&t)
	addNoiseGaps(&t, d.stretches, d.doubted)
	return t, nil
}

// block finds the beats of one block.
func (d *detector) block(b *survey.Block) {
	beats := slices.DeleteFunc(d.score(b), candidate.rejected)
	d.keep(b.Core, beats)
	d.learnNorms(b, beats)
	d.markSilences(b, beats)
}

// score returns the candidates of a block, with their final scores.
func (d *detector) score(b *survey.Block) []candidate {
	d.moveTo(b.Origin)
	for n := range d.leads {
		d.load(b, n)
	}
	d.blend()
	candidates := d.scoreShapes(d.maxima(threshold))
	d.scoreContexts(candidates)
	return candidates
}

// keep records the beats of a block's core. It starts a little early, as two
// blocks may place a beat at their seam on different sides of it.
func (d *detector) keep(core ecg.Span, beats []candidate) {
	first, last := d.point(core.Start)-spacing, d.point(core.End)
	for _, c := range beats {
		if c.at < first || c.at > last || d.first+int64(c.at) < d.free {
			continue
		}
		d.free = d.first + int64(c.at) + refractory
		sample := max(0, d.sample(d.fiducial(c)))
		if n := len(d.beats); n == 0 || float64(sample-d.beats[n-1]) >= d.step*refractory/2 {
			d.beats = append(d.beats, sample)
			if c.doubted() {
				d.doubted = append(d.doubted, sample)
			}
		}
	}
}

type detector struct {
	grid
	model    Model
	observer Observer
	leads    []lead

	// What outlasts a block.
	beats     []int64
	doubted   []int64     // those of the beats that are less than sure
	free      int64       // the first point after the last beat's refractory time
	templates []*template // the most used first
	norms     []norms     // for each lead, or nil until a block shows a heart
	stretches []stretch

	// Memory that each block reuses.
	bridged, modulus, joint, trust, outlines []float32
	inputs, descriptions, weights            []float32
	candidates                               []candidate
	scratch                                  struct{ lead, shape, context []float32 }
}

func newDetector(rec ecg.Recording, model Model, observer Observer) *detector {
	n := len(rec.Leads)
	d := &detector{
		grid: newGrid(rec.Hz), model: model, observer: observer,
		modulus: make([]float32, points+len(smoothing)), joint: make([]float32, points),
		inputs: make([]float32, n*ShapeInputs), descriptions: make([]float32, n*Hidden), weights: make([]float32, n),
	}
	d.scratch.lead, d.scratch.shape, d.scratch.context = model.Lead.Scratch(), model.Shape.Scratch(), model.Context.Scratch()
	for range n {
		d.leads = append(d.leads, newLead())
	}
	return d
}
