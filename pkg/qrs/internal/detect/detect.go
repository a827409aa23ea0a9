// Package detect is the beat detector behind qrs.Detect.
package detect

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/survey"
)

// A Watcher sees what the nets are asked and what they answer, which is how
// training gets its examples. The inputs' memory is reused.
type Watcher interface {
	// Shape gets ShapeInputs values for each live lead.
	Shape(sample int64, inputs []float32, verdict float32)
	Context(sample int64, inputs []float32, verdict float32)
}

// Run reads r to its end and returns its timeline. The watcher may be nil.
func Run(r ecg.Reader, model Model, watch Watcher) (ecg.Timeline, error) {
	d := newDetector(r.Recording(), model, watch)
	t, err := survey.Run(r, d.block)
	if err != nil {
		return ecg.Timeline{}, err
	}
	if d.norms != nil { // otherwise no block showed a heart
		t.Beats = d.beats
	}
	dropBeatsInGaps(&t)
	addNoiseGaps(&t, d.looks, d.doubted)
	return t, nil
}

// block finds the beats of one block.
func (d *detector) block(b *survey.Block) {
	d.moveTo(b.Origin)
	for n := range d.leads {
		d.load(b, n)
	}
	d.blend()
	candidates := d.judgeShapes(d.maxima())
	d.judgeContexts(candidates)
	beats := slices.DeleteFunc(candidates, func(c candidate) bool { return !(c.verdict > 0) })
	d.keep(b.Core, beats)
	d.learnNorms(b, beats)
	d.lookAtSilences(b, beats)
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
	model Model
	watch Watcher
	leads []lead

	// What outlasts a block.
	beats     []int64
	doubted   []int64     // those of the beats that are less than sure
	free      int64       // the first point after the last beat's refractory time
	templates []*template // the most used first
	norms     []norms     // for each lead, or nil until a block shows a heart
	looks     []look

	// Memory that each block reuses.
	bridged, modulus, joint, trust, outlines []float32
	inputs, descriptions, weights            []float32
	candidates                               []candidate
	scratch                                  struct{ lead, shape, context [][]float32 }
}

func newDetector(rec ecg.Recording, model Model, watch Watcher) *detector {
	n := len(rec.Leads)
	d := &detector{
		grid: newGrid(rec.Hz), model: model, watch: watch,
		modulus: make([]float32, points+len(smoothing)), joint: make([]float32, points),
		inputs: make([]float32, n*ShapeInputs), descriptions: make([]float32, n*Hidden), weights: make([]float32, n),
	}
	d.scratch.lead, d.scratch.shape, d.scratch.context = model.Lead.Scratch(), model.Shape.Scratch(), model.Context.Scratch()
	for range n {
		d.leads = append(d.leads, newLead())
	}
	return d
}
