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
type view struct {
	weight float64
	// beats are the record's beats that the view shows, and timeline their times.
	beats    []int
	timeline ecg.Timeline
	// mix has, for each of the view's leads, a weight for each of the record's.
	// If nil, the view has the record's leads and fiducial points.
	mix   [][]float32
	leads int
	// stretch widens the waves.
	stretch float64
	random  *rand.Rand

	visit  func(int, dsp.Window)
	next   int
	window dsp.Window
}

const (
	// viewSeconds is how much of a window, on each side, the features use.
	viewSeconds = 0.7
	// jitterSeconds is how far a detector's point may be from an annotator's.
	jitterSeconds = 0.02
	// leastEctopy is the fewest beats of a class that make a dense view.
	leastEctopy = 25
)

// newViews returns the record as it is; each of two leads alone; leads at
// other angles, with a faster and a slower heart; and for S and V, if it has
// enough of them, a splice in which they outnumber the normal beats.
func newViews(t ecg.Timeline, classes []ecg.Class, leads int, random *rand.Rand) []*view {
	all := make([]int, len(classes))
	for i := range all {
		all[i] = i
	}
	between := func(low, high float64) float64 { return low + float64(float64(random.Float64())*(high-low)) }
	alone := func(lead int) [][]float32 {
		row := make([]float32, leads)
		row[lead] = 1
		return [][]float32{row}
	}
	turned := func() [][]float32 {
		mix := append(alone(0), alone(min(1, leads-1))...)[:min(2, leads)]
		for _, row := range mix {
			for l := range row {
				row[l] += float32(between(-0.8, 0.8))
			}
		}
		return mix
	}
	var views []*view
	add := func(weight float64, beats []int, mix [][]float32, pace, stretch float64) {
		v := &view{weight: weight, beats: beats, timeline: splice(t, beats, pace), mix: mix, leads: leads, stretch: stretch, random: random}
		views = append(views, v)
	}
	add(2, all, nil, 1, 1)
	add(1, all, alone(0), between(0.9, 1.1), between(0.9, 1.1))
	add(0.5, all, alone(min(1, leads-1)), between(0.9, 1.1), between(0.9, 1.1))
	add(1, all, turned(), between(1.1, 1.35), between(0.85, 1.05))
	add(1, all, turned(), between(0.7, 0.9), between(0.95, 1.2))
	for _, class := range []ecg.Class{ecg.S, ecg.V} {
		if beats := dense(classes, class, between(0.2, 0.7), random); beats != nil {
			add(denseWeight, beats, turned(), between(0.65, 1.1), between(0.9, 1.15))
		}
	}
	return views
}

var denseWeight = 1.5

// dense chooses the beats of one class and some of those that follow them, so
// that single ectopic beats join into runs, each ending with a true pause. It
// returns nil if the class has too few beats.
func dense(classes []ecg.Class, class ecg.Class, pauseChance float64, random *rand.Rand) (beats []int) {
	ectopic, keep := 0, false
	for i, c := range classes {
		switch {
		case c == class:
			ectopic, keep = ectopic+1, true
		case i > 0 && classes[i-1] == class:
			keep = random.Float64() < pauseChance
		default:
			keep = keep && random.Float64() < 0.4
		}
		if keep {
			beats = append(beats, i)
		}
	}
	if ectopic < leastEctopy {
		return nil
	}
	return beats
}

// splice returns the times of some beats, each after its own interval, for a
// heart that is pace times as fast.
func splice(t ecg.Timeline, beats []int, pace float64) ecg.Timeline {
	out := ecg.Timeline{Hz: t.Hz * pace, Beats: make([]int64, len(beats))}
	for k, i := range beats {
		if out.Samples += t.Beats[i]; i > 0 {
			out.Samples -= t.Beats[i-1]
		}
		out.Beats[k] = out.Samples
	}
	out.Samples++
	return out
}

// start names the receiver of the features, which gets the record's beat numbers.
func (v *view) start(emit func(beat int, features []float32)) {
	if v.mix != nil {
		v.leads = len(v.mix)
	}
	v.visit = classify.AutoFeatures(v.timeline, v.leads, func(k int, features []float32) { emit(v.beats[k], features) })
}

// add takes every beat of the record in order.
func (v *view) add(beat int, w dsp.Window) {
	if v.next == len(v.beats) || v.beats[v.next] != beat {
		return
	}
	if v.mix != nil {
		w = v.remix(w)
	}
	v.visit(v.next, w)
	v.next++
}

func (v *view) remix(w dsp.Window) dsp.Window {
	reach := int(math.Ceil(viewSeconds * w.Hz))
	if v.window.Leads == nil {
		v.window = dsp.Window{Hz: w.Hz / v.stretch, Leads: ecg.NewBuffer(v.leads, 2*reach+1), Centre: reach}
	}
	jitter := int(jitterSeconds * w.Hz)
	first := w.Centre - reach + v.random.IntN(2*jitter+1) - jitter
	for n, dst := range v.window.Leads {
		clear(dst)
		for l, weight := range v.mix[n] {
			if weight == 0 {
				continue
			}
			for k, x := range w.Leads[l][first:][:len(dst)] {
				dst[k] += float32(weight * x)
			}
		}
	}
	return v.window
}
