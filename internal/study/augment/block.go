package augment

import "github.com/keybeat/keybeat/internal/study/corpus"

// A lateWave is what right bundle branch block adds to a normal complex: a broad wave
// at its end, and a smaller one against the T wave. The zero lateWave adds nothing.
type lateWave struct {
	// The wave peaks delaySeconds after the mark, and falls to 0 within widthSeconds.
	delaySeconds, widthSeconds float64
	sizes                      []float64
}

// delayRightVentricle gives some hearts that block, always or for their bundleBlock beats.
// Its complex starts sharply and ends slowly, as a paced one does after its spike.
func (h *heart) delayRightVentricle() {
	const share, alwaysShare = 0.55, 0.15
	if !h.chance(share) {
		return
	}
	h.branch = h.tilt(h.own(h.patient, h.patient.normal, false), h.patient, 0.2)
	h.branch.width = h.within(span{0.8, 1.1})
	h.branch.late = lateWave{delaySeconds: h.within(span{0.04, 0.085}), widthSeconds: h.within(span{0.035, 0.065})}
	size := h.skewed(span{0.25, 1.4})
	for l, weight := range h.direction(len(h.patient.heights)) {
		h.branch.late.sizes = append(h.branch.late.sizes, size*weight*h.patient.heights[l])
	}
	if h.chance(alwaysShare) {
		h.normal, h.aberrancy = h.branch, 0
	} else if h.chance(alwaysShare) { // an early beat finds that branch not yet recovered
		h.aberrant, h.aberrancy = h.branch, h.within(span{0, 0.5})
	}
}

// shareBranch gives the shape of block to other beats of some hearts, so that the shape
// alone says nothing: to those of a long atrial tachycardia, and to paced ones.
func (h *heart) shareBranch() {
	const tachycardiaShare, pacingShare, leastBeats = 0.45, 0.25, 15
	if h.spike.sizes != nil && h.chance(pacingShare) {
		h.pacing = h.branch
	}
	if !h.chance(tachycardiaShare) {
		return
	}
	for start, end := 0, 0; start < len(h.events); start = end + 1 {
		for end = start; end < len(h.events) && h.events[end].origin == atrial; {
			end++
		}
		for k := start; k < end && end-start >= leastBeats; k++ {
			h.events[k].origin = aberrantRun
		}
	}
}

func (w lateWave) add(r corpus.Record, seconds, gain float64) {
	const tSeconds, tWidthSeconds, tShare = 0.26, 0.12, -0.2
	hump := func(t, centre, width float64) float64 {
		return ramp(t, centre-width, centre) * ramp(t, centre+width, centre)
	}
	centre := int(seconds * r.Hz)
	for l, size := range w.sizes {
		for i := max(0, centre-int(w.widthSeconds*r.Hz)); i < min(r.Len(), centre+int((tSeconds+tWidthSeconds)*r.Hz)); i++ {
			t := float64(i-centre) / r.Hz
			r.Leads[l][i] += float32(gain * size * (float64(hump(t, w.delaySeconds, w.widthSeconds)) + float64(tShare*hump(t, tSeconds, tWidthSeconds))))
		}
	}
}
