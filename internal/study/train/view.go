package train

import (
	"math"
	"math/rand/v2"

	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A view is a record as another recorder, or another heart, might have made
// it. A few dozen patients are too few to learn from as they are.
//
// Products are converted before they are added, here and in the changes, so
// that no processor fuses the two and trains another model.
type view struct {
	weight float64
	// beats are the record's beats that the view shows. Each has a class, and
	// an interval before it, in samples of a clock that runs at hz.
	beats     []int
	classes   []ecg.Class
	intervals []int64
	hz        float64
	// mix has, for each of the view's leads, a weight for each of the record's.
	// If nil, the view has the record's leads and fiducial points.
	mix [][]float32
	// stretch widens the waves.
	stretch float64
	// change, if not nil, edits the mixed signal of the view's k-th beat.
	change func(k int, w dsp.Window)
	// emit receives the features of the k-th beat.
	emit func(k int, features []float32)
	dice

	visit  func(int, dsp.Window)
	next   int
	window dsp.Window
}

const (
	// viewSeconds is how much of a window, on each side, the features use.
	viewSeconds = 0.7
	// jitterSeconds is how far a detector's point may be from an annotator's.
	jitterSeconds = 0.02
)

type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 {
	return low + float64(float64(d.Float64())*(high-low))
}

func (d dice) chance(p float64) bool { return d.Float64() < p }

func (v *view) timeline() ecg.Timeline {
	t := ecg.Timeline{Hz: v.hz, Beats: make([]int64, len(v.beats))}
	for k, interval := range v.intervals {
		t.Samples += max(interval, 1)
		t.Beats[k] = t.Samples
	}
	t.Samples++
	return t
}

// add takes every beat of the record in order. The view holds the memory of an
// extractor only from its first beat to its last.
func (v *view) add(beat int, w dsp.Window) {
	if v.next == len(v.beats) || v.beats[v.next] != beat {
		return
	}
	if v.mix != nil {
		jitter := int(jitterSeconds * w.Hz)
		if w = v.remix(w); v.change != nil {
			v.change(v.next, w)
		}
		w.Centre += v.IntN(2*jitter+1) - jitter
	}
	if v.next == 0 {
		v.visit = classify.AutoFeatures(v.timeline(), len(w.Leads), v.emit)
	}
	v.visit(v.next, w)
	if v.next++; v.next == len(v.beats) {
		v.visit = nil
	}
}

func (v *view) remix(w dsp.Window) dsp.Window {
	reach := int(math.Ceil(viewSeconds * w.Hz))
	if v.window.Leads == nil {
		v.window = dsp.Window{Hz: w.Hz / v.stretch, Leads: ecg.NewBuffer(len(v.mix), 2*reach+1), Centre: reach}
	}
	for n, dst := range v.window.Leads {
		clear(dst)
		for l, weight := range v.mix[n] {
			if weight == 0 {
				continue
			}
			for k, x := range w.Leads[l][w.Centre-reach:][:len(dst)] {
				dst[k] += float32(weight * x)
			}
		}
	}
	return v.window
}
