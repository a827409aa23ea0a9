package train

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// withFibrillation replaces the sinus rhythm by atrial fibrillation: intervals
// without any order, and fine waves for the P wave. Its conducted beats are N.
func withFibrillation(v *view) *view {
	usual := v.usualInterval() * v.between(0.75, 1.05)
	scatter, waves := v.between(0.1, 0.4), v.between(0.005, 0.05)
	for k, class := range v.classes {
		if class == ecg.V {
			v.intervals[k] = int64(min(float64(v.intervals[k]), usual) * v.between(0.85, 1.05))
			continue
		}
		// Long intervals stray farther than short ones.
		root := 1 + float64(scatter*(v.between(-0.5, 0.5)+v.between(-0.5, 0.5)))
		v.intervals[k] = int64(usual * root * root)
		if class == ecg.S {
			v.classes[k] = ecg.Unknown // it may be aberrant, and is not early now
		}
	}
	var previous dsp.Window
	v.change = func(k int, w dsp.Window) {
		v.replaceAtria(k, w, &previous, func(int, float64) float32 { return 0 })
		for l := range w.Leads {
			v.rumble(w, l, float64(height(w, l))*waves, 0.05)
		}
		keep(&previous, w)
	}
	return v
}

// withTachycardia hands stretches of the sinus rhythm to a fast atrial focus,
// which starts and stops at once and has a P wave of its own.
func withTachycardia(v *view) *view {
	fast := v.episodes(v.between(0.05, 0.6), 3+float64(v.between(0, 8)*v.between(0, 12)))
	usual := v.usualInterval()
	cycle := max(usual*v.between(0.5, 0.78), 0.33*v.hz)
	if cycle > 0.8*usual {
		return v // the sinus rhythm is as fast already
	}
	for k, class := range v.classes {
		if fast[k] = fast[k] && class == ecg.N; fast[k] {
			v.classes[k], v.intervals[k] = ecg.S, int64(cycle*v.between(0.97, 1.03))
		} else if k > 0 && fast[k-1] && class == ecg.N {
			v.intervals[k] = int64(float64(v.intervals[k]) * v.between(1, 1.4))
		}
	}
	gains, delay := [2]float32{float32(v.between(-1.2, 0.8)), float32(v.between(-1.2, 0.8))}, v.between(-0.04, 0.04)
	var previous, own dsp.Window
	v.change = func(k int, w dsp.Window) {
		if keep(&own, w); fast[k] {
			v.replaceAtria(k, w, &previous, func(l int, seconds float64) float32 {
				return float32(gains[l] * own.At(l, min(seconds+delay, -0.07)) * ramp(seconds, -0.3, -0.24))
			})
		}
		keep(&previous, own)
	}
	return v
}

// withSwings makes the rate glide, as it does with exercise and with breathing.
func withSwings(v *view) *view {
	slow, breath := make([]float32, len(v.beats)), make([]float32, len(v.beats))
	v.wander(slow, v.between(0.1, 0.35), 1/v.between(15, 200))
	v.wander(breath, v.between(0, 0.12), 1/v.between(2, 4))
	for k := range v.intervals {
		v.intervals[k] = int64(float32(v.intervals[k]) * (1 + slow[k]) * (1 + breath[k]))
	}
	return v
}

// withPacemaker paces the ventricles at a fixed rate, all the time or on demand.
// The paced beats take the shape of the patient's first ventricular beat, as
// wide or wider, after a spike that may be lost and with no tie to the atria.
func withPacemaker(v *view, always bool) *view {
	paced, first := v.episodes(v.between(0.15, 0.8), v.between(3, 40)), slices.Index(v.classes, ecg.V)
	cycle, flutter := v.hz*v.between(0.65, 1.2), v.between(0, 0.035)
	for k, class := range v.classes {
		if paced[k] = k > first && class != ecg.V && (always || paced[k]); paced[k] {
			v.classes[k], v.intervals[k] = ecg.Q, int64(cycle*(1+v.between(-flutter, flutter)))
		} else {
			v.intervals[k] = min(v.intervals[k], int64(cycle*v.between(0.8, 1))) // or it would have paced
		}
	}
	wider, spikeAt := v.between(1, 1.4), v.between(-0.1, -0.05)
	spikes := [2]float32{float32(v.between(-0.8, 0.8) * v.between(0, 1)), float32(v.between(-0.8, 0.8) * v.between(0, 1))}
	var shape, own dsp.Window
	v.change = func(k int, w dsp.Window) {
		if k == first {
			keep(&shape, w)
		}
		if !paced[k] {
			return
		}
		keep(&own, w)
		gain, atriaAt := float32(v.between(0.92, 1.08)), v.between(-0.5, 0.5)
		spike := [2]float32{spikes[0] * height(shape, 0), spikes[1] * height(shape, len(w.Leads)-1)}
		edit(w, func(l int, seconds float64, _ float32) float32 {
			at, atrial := seconds/wider, seconds+atriaAt
			return float32(gain*shape.At(l, at)*plateau(at, -0.12, 0.42, 0.03)) +
				float32(spike[l]*plateau(seconds, spikeAt-0.014, spikeAt+0.014, 0.014)) +
				float32(own.At(l, atrial)*plateau(atrial, -0.3, -0.07, 0.03))
		})
		for l := range w.Leads {
			v.rumble(w, l, float64(height(shape, l))*0.02, 0.04)
		}
	}
	return v
}

func (v *view) usualInterval() float64 {
	return float64(numeric.Median(slices.Clone(v.intervals)))
}

// replaceAtria rebuilds what precedes a beat whose interval has changed, from
// the T wave of the beat before and from atrial activity.
func (v *view) replaceAtria(k int, w dsp.Window, previous *dsp.Window, atria func(lead int, seconds float64) float32) {
	interval := float64(v.intervals[k]) / v.hz
	edit(w, func(l int, seconds float64, x float32) float32 {
		if seconds > -0.06 {
			return x
		}
		other := atria(l, seconds)
		if k > 0 {
			other += float32(previous.At(l, seconds+interval) * ramp(seconds+interval, 0.45, 0.35))
		}
		return other + float32(ramp(seconds, -0.09, -0.06)*(x-other))
	})
}
