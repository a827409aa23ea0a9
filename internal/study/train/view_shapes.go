package train

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// onsetSeconds is where a narrow QRS complex starts, from its fiducial point.
const onsetSeconds = -0.05

// withFusion lets the patient's latest ventricular beat meet some of the sinus
// beats. Such a beat keeps its P wave and is hardly early.
func withFusion(v *view) *view {
	shares, often := make([]float32, len(v.beats)), v.between(0.03, 0.2)
	first := slices.Index(v.classes, ecg.V)
	for k := first + 1; k+1 < len(shares); k++ {
		if v.classes[k-1] != ecg.N || v.classes[k] != ecg.N || !v.chance(often) && (v.classes[k+1] != ecg.V || !v.chance(2*often)) {
			continue
		}
		share := v.between(0.25, 0.8)
		early := int64(share * v.between(0, 0.06) * v.hz)
		shares[k], v.classes[k] = float32(share), ecg.F
		v.intervals[k] -= early
		v.intervals[k+1] += early
	}
	var ventricular dsp.Window
	v.change = func(k int, w dsp.Window) {
		if v.classes[k] == ecg.V {
			keep(&ventricular, w)
		}
		if shares[k] == 0 {
			return
		}
		lead := v.between(-0.01, 0.025)
		edit(w, func(l int, seconds float64, x float32) float32 {
			return x + float32(shares[k]*ramp(seconds, -0.11, -0.08)*(ventricular.At(l, seconds+lead)-x))
		})
	}
	return v
}

// withBlock gives stretches of conducted beats a second, wider shape, as
// intermittent bundle branch block does: the P wave, the onset and the timing
// stay, and the rest comes later and from another direction.
func withBlock(v *view) *view {
	blocked := v.episodes(v.between(0.1, 0.8), 4+float64(v.between(0, 10)*v.between(0, 15)))
	wider := v.between(1, 1.7)
	var turn [2][2]float32
	for l := range turn {
		turn[l][l], turn[l][1-l] = float32(v.between(-0.6, 1.4)), float32(v.between(-0.9, 0.9))
		turn[l][l] += float32(0.3 * turn[l][l] / max(turn[l][l], -turn[l][l], 1e-6))
	}
	const narrowSeconds = -2 * onsetSeconds
	var narrow dsp.Window
	v.change = func(k int, w dsp.Window) {
		if !blocked[k] || v.classes[k] != ecg.N && v.classes[k] != ecg.S {
			return
		}
		keep(&narrow, w)
		edit(w, func(l int, seconds float64, _ float32) float32 {
			// The fiducial point moves to the middle of the wider complex.
			since := seconds + float64(narrowSeconds/2*wider)
			within := max(0, min(since, float64(narrowSeconds*wider)))
			at := onsetSeconds + since - within + within/wider
			x := narrow.At(l, at)
			turned := float32(turn[l][l]*x) + float32(turn[l][1-l]*narrow.At(len(w.Leads)-1-l, at))
			return x + float32(ramp(since, -0.02, 0.02)*(turned-x))
		})
	}
	return v
}

// withNoise adds bursts of what moving electrodes and muscles make, in one
// lead or both.
func withNoise(v *view) *view {
	both := v.episodes(0.1, 10)
	own := [2][]bool{v.episodes(0.15, 15), v.episodes(0.15, 15)}
	var heights [2]float32
	v.change = func(k int, w dsp.Window) {
		for l := range w.Leads {
			heights[l] += (height(w, l) - heights[l]) / float32(min(k+1, 32))
			if both[k] || own[l][k] {
				v.rumble(w, l, float64(heights[l])*v.between(0, 1)*v.between(0.1, 0.9), v.between(0.02, 0.12))
			}
		}
	}
	return v
}

// episodes marks about a share of the beats, in runs of about this length.
func (v *view) episodes(share, beats float64) []bool {
	marked, on := make([]bool, len(v.beats)), false
	for k := range marked {
		on = on && !v.chance(1/beats) || !on && v.chance(share/(1-share)/beats)
		marked[k] = on
	}
	return marked
}

// rumble adds noise to a lead, with a turn about every stepSeconds.
func (v *view) rumble(w dsp.Window, lead int, amplitude, stepSeconds float64) {
	v.wander(w.Leads[lead], amplitude, 1/(stepSeconds*w.Hz))
}

// wander adds to x a smooth curve through random points, 1/step values apart.
func (d dice) wander(x []float32, amplitude, step float64) {
	from, to, phase := d.between(-amplitude, amplitude), d.between(-amplitude, amplitude), d.between(0, 1)
	for i := range x {
		for phase += step; phase >= 1; phase-- {
			from, to = to, d.between(-amplitude, amplitude)
		}
		x[i] += float32(from + float64((to-from)*phase*phase*(3-phase-phase)))
	}
}

// height returns the largest amplitude of a QRS complex.
func height(w dsp.Window, lead int) (most float32) {
	reach := int(-onsetSeconds * w.Hz)
	for _, x := range w.Leads[lead][w.Centre-reach : w.Centre+reach+1] {
		most = max(most, x, -x)
	}
	return most
}

// ramp rises from 0 at start to 1 at end.
func ramp(x, start, end float64) float32 { return float32(max(0, min((x-start)/(end-start), 1))) }

// plateau is 0 outside start to end, and 1 farther than edge inside them.
func plateau(x, start, end, edge float64) float32 {
	return min(ramp(x, start, start+edge), ramp(x, end, end-edge))
}

// edit replaces every sample of w.
func edit(w dsp.Window, replace func(lead int, seconds float64, x float32) float32) {
	for l, lead := range w.Leads {
		for i, x := range lead {
			lead[i] = replace(l, float64(i-w.Centre)/w.Hz, x)
		}
	}
}

// keep copies w.
func keep(dst *dsp.Window, w dsp.Window) {
	if dst.Leads == nil {
		*dst = dsp.Window{Hz: w.Hz, Leads: ecg.NewBuffer(len(w.Leads), len(w.Leads[0])), Centre: w.Centre}
	}
	for l, lead := range w.Leads {
		copy(dst.Leads[l], lead)
	}
}
