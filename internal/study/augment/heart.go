package augment

import (
	"slices"

	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A heart is what one spliced recording is made of.
type heart struct {
	Dice
	script
	out     corpus.Record
	patient *Patient

	normal, sinusP, ectopicP, aberrant, branch, pacing *source
	foci                                               []*source
	// ectopicDelay moves the ectopic P wave, and aberrancy is the share of the atrial
	// beats that are conducted otherwise.
	ectopicDelay, aberrancy float64
	// pGain scales all P waves. The sinus one shrinks by pShift as the cycle doubles.
	pGain, pShift float64
	// A fusion beat has about fusionShare of the ventricular one, fusionDelay late. It
	// loses that share, times fusionLoss, of the normal one.
	fusionShare, fusionDelay, fusionLoss float64
	spike                                spike
	atria                                atrialWaves

	// What changes from beat to beat.
	last                       origin
	focus                      *source
	cycleSeconds, nextPSeconds float64
	sinusSeconds               float64
}

func (d Dice) newHeart(p *Patient, donors []*Patient, s script) *heart {
	h := &heart{Dice: d, script: s, patient: p, cycleSeconds: 0.8, sinusSeconds: d.within(span{0.6, 1})}
	h.normal, h.sinusP = d.own(p, p.normal, false), d.own(p, p.normal, false)
	h.sinusP.next = h.normal.next
	atria := p
	if donor := donors[d.IntN(len(donors))]; donor.CanSplice() && d.chance(0.3) {
		atria, h.sinusP = donor, d.turn(d.own(donor, donor.normal, false), p, 1)
	}
	h.pGain, h.pShift = min(d.skewed(span{0.25, 3}), 1.2), max(0, d.within(span{-1, 1.2}))
	// An atrial focus may lie anywhere, and near the sinus node its P wave differs little.
	distance := min(d.skewed(span{0.15, 2}), 1)
	h.ectopicP, h.ectopicDelay = d.own(atria, atria.normal, false), distance*d.within(span{-0.04, 0.05})
	h.ectopicP.mix = nil
	for _, row := range h.sinusP.mix {
		row, gain := slices.Clone(row), 1-float64(distance*d.within(span{0, 2.1}))
		for k := range row {
			row[k] *= gain
		}
		h.ectopicP.mix = append(h.ectopicP.mix, row)
	}
	if d.tilt(h.ectopicP, p, 0.3*distance); d.chance(0.15) {
		h.ectopicP = nil // the focus is junctional
	}
	widened := func(width span, tilt float64) *source {
		s := d.tilt(d.own(p, p.normal, false), p, tilt)
		s.width = d.within(width)
		return s
	}
	h.aberrant, h.aberrancy = widened(span{1, 1.25}, 0.15), max(0, d.within(span{-0.6, 0.6}))
	if len(p.atrial) > 0 && d.chance(0.5) {
		h.aberrant, h.aberrancy = d.own(p, p.atrial, false), 1
	}
	h.branch = widened(span{1.2, 1.7}, 0.4)
	if donor := donors[d.IntN(len(donors))]; donor.CanSplice() && d.chance(0.5) {
		h.branch = d.turn(d.own(donor, donor.normal, false), p, d.skewed(span{0.7, 1.5}))
		h.branch.width = d.within(span{1, 1.4})
	}
	if d.chance(0.12) { // all beats are conducted with a block
		h.normal, h.aberrancy = h.branch, 0
		h.normal.width = max(h.normal.width, 1.2)
	}
	for range 1 + d.IntN(2)*d.IntN(3) {
		h.foci = append(h.foci, d.ventricularFocus(p, donors))
	}
	h.pacing, h.spike = d.pacemaker(p, donors, s.tracking)
	h.fusionShare, h.fusionDelay, h.fusionLoss = d.within(span{0.3, 0.7}), d.within(span{-0.025, 0.015}), d.within(span{0.3, 1.1})
	h.atria = d.newAtrialWaves(p)
	return h
}

// ventricularFocus returns one shape of ventricular beat: the patient's own, a
// donor's, or failing those a normal complex that is widened and turned.
func (d Dice) ventricularFocus(p *Patient, donors []*Patient) *source {
	size := span{0.6, 2.2}
	if len(p.ventricular) > 0 && d.chance(0.4) {
		return d.own(p, d.alike(p, p.ventricular), true)
	}
	donors = slices.DeleteFunc(slices.Clone(donors), func(donor *Patient) bool { return len(donor.ventricular) == 0 })
	if len(donors) == 0 {
		s := d.turn(d.own(p, p.normal, false), p, d.skewed(size))
		s.width = d.within(span{1.7, 2.3})
		return s
	}
	donor := donors[d.IntN(len(donors))]
	s := d.turn(d.own(donor, d.alike(donor, donor.ventricular), true), p, d.skewed(size))
	s.width = d.skewed(span{0.85, 1.3})
	return s
}

// beat adds an event at its time.
func (h *heart) beat(e event, seconds float64) {
	h.cycleSeconds += float64(0.3 * (e.rrSeconds - h.cycleSeconds))
	h.addAtria(e, seconds)
	add := func(s *source, gain float64) {
		gain *= h.near(0.03)
		s.addVentricles(h.out, seconds, h.cycleSeconds, gain)
		s.late.add(h.out, seconds, gain)
	}
	if h.focus == nil || e.origin != h.last || h.chance(0.1) {
		h.focus = h.foci[h.IntN(len(h.foci))]
	}
	share := max(0.25, min(h.fusionShare*h.near(0.2), 0.8))
	switch h.last = e.origin; e.origin {
	case blocked:
		return
	case ventricular:
		add(h.focus, 1)
	case fused:
		h.focus.addVentricles(h.out, seconds+h.fusionDelay, h.cycleSeconds, share)
		add(h.normal, 1-float64(share*h.fusionLoss))
	case bundleBlock, aberrantRun:
		add(h.branch, 1)
	case paced:
		add(h.pacing, 1)
		h.spike.add(h.out, seconds, h.Dice)
	case pacedFused:
		add(h.pacing, share)
		add(h.normal, 1-share)
		h.spike.add(h.out, seconds, h.Dice)
	default:
		if e.origin == atrial && h.chance(h.aberrancy) {
			add(h.aberrant, 1)
		} else {
			add(h.normal, 1)
		}
	}
	h.out.Beats = append(h.out.Beats, ecg.Beat{Sample: int64(seconds * h.out.Hz), Label: labelOf[e.origin]})
}
