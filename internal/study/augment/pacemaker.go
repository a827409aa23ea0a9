package augment

import (
	"math"

	"github.com/keybeat/keybeat/internal/study/corpus"
)

// A spike is a pacing pulse as a recorder shows it. The zero spike is invisible.
type spike struct {
	// earlySeconds is its time before the mark of its complex. It falls to 0 within
	// widthSeconds, and overshoots for some times as long.
	earlySeconds, widthSeconds, overshoot float64
	sizes                                 []float64
}

// pacemaker returns the shape of the paced beats and their spike. A real paced beat
// brings its own. Other shapes are ventricular, and the spike may be too small to
// show unless nothing else would tell the beat from a conducted one.
func (d Dice) pacemaker(p *Patient, donors []*Patient, mustShow bool) (*source, spike) {
	const recordedShare, hiddenShare = 0.25, 0.04
	for _, donor := range donors {
		if len(donor.paced) > 0 && d.chance(recordedShare) {
			s := d.turn(d.own(donor, d.alike(donor, donor.paced), true), p, d.skewed(span{0.8, 2}))
			s.width = d.within(span{0.9, 1.15})
			return s, spike{}
		}
	}
	shape := d.ventricularFocus(p, donors)
	shape.width *= d.within(span{1, 1.35})
	if !mustShow && d.chance(hiddenShare) {
		return shape, spike{}
	}
	s := spike{earlySeconds: d.within(span{0.045, 0.11}), widthSeconds: d.skewed(span{0.004, 0.016}), overshoot: d.within(span{0, 0.3})}
	size := d.skewed(span{0.15, 2})
	if mustShow {
		size = d.skewed(span{0.5, 2})
	}
	for l, weight := range d.direction(len(p.heights)) {
		s.sizes = append(s.sizes, size*weight*p.heights[l])
	}
	return shape, s
}

func (s spike) add(r corpus.Record, seconds float64, d Dice) {
	const overshootWidths = 6
	centre, width := float64((seconds-s.earlySeconds)*r.Hz), max(float64(s.widthSeconds*r.Hz), 1)
	for l, size := range s.sizes {
		size *= d.near(0.1)
		for i := max(0, int(centre-width)); i < min(r.Len(), int(centre+float64(overshootWidths*width))); i++ {
			t := (float64(i) - centre) / width
			r.Leads[l][i] += float32(size * (max(0, 1-math.Abs(t)) - float64(s.overshoot*ramp(t, 0, 1)*ramp(t, overshootWidths, 1))))
		}
	}
}
