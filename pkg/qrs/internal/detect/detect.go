// Package detect is the beat detector behind qrs.Detect.
package detect

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// An Observer is given the inputs and the scores of the nets, which is how
// training gets its examples. It is called in order, one call at a time. The inputs' memory is reused.
type Observer interface {
	// Shape gets ShapeInputs values for each live lead.
	Shape(sample int64, inputs []float32, score float32)
	Context(sample int64, inputs []float32, score float32)
}

// Run reads r to its end and returns its timeline. The observer may be nil.
func Run(r ecg.Reader, model Model, observer Observer) (ecg.Timeline, error) {
	found := new(findings)
	t, err := scan(r, model, observer, found, func(d *detector) {
		beats := slices.DeleteFunc(d.scored, candidate.rejected)
		d.keep(beats)
		d.learnNorms(beats)
		d.markSilences(beats)
	})
	if err != nil {
		return ecg.Timeline{}, err
	}
	if found.norms != nil { // otherwise no block showed a heart
		t.Beats = found.beats
	}
	dropBeatsInGaps(&t)
	addNoiseGaps(&t, found.stretches, found.doubted)
	return t, nil
}

// findings are what outlasts a block.
type findings struct {
	beats     []int64
	doubted   []int64     // those of the beats that are less than sure
	free      int64       // the first point after the last beat's refractory time
	templates []*template // the most used first
	norms     []norms     // for each lead, or nil until a block shows a heart
	stretches []stretch
}

// keep records the beats of a block's core. It starts a little early, as two
// blocks may place a beat at their seam on different sides of it.
func (d *detector) keep(beats []candidate) {
	first, last := d.point(d.block.Core.Start)-spacing, d.point(d.block.Core.End)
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
