package relative

import (
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// leastFusionBeats is the fewest beats of a family that can be a fusion's other part.
	leastFusionBeats = 3
	// Beyond mostFusionShare of the way to a family, a beat is one of that shape.
	mostFusionShare = 0.85
)

// findFusions tests each beat that departs from the dominant shape against the
// lines from that shape to the families beyond it.
func (b *block) findFusions() {
	type line struct {
		towards [beat.LeadsV1][beat.QRSLenV1]float32
		energy  [beat.LeadsV1]float32
	}
	dominant := &b.Families[b.Dominant]
	draw := func(qrs func(n int) *[beat.QRSLenV1]float32) (l line) {
		for n := range b.Leads {
			for k, v := range qrs(n) {
				l.towards[n][k] = v - dominant.QRS[n][k]
			}
			l.energy[n] = numeric.DotInOrder(l.towards[n][:], l.towards[n][:])
		}
		return l
	}
	lines := make([]line, len(b.Families))
	for k := range lines {
		lines[k] = draw(func(n int) *[beat.QRSLenV1]float32 { return &b.Families[k].QRS[n] })
	}
	for i := range b.rows {
		if b.Family[i] == b.Dominant {
			continue
		}
		own, row := draw(func(n int) *[beat.QRSLenV1]float32 { return &b.Leads[n].Waves[i].QRS }), &b.rows[i]
		for k := range lines {
			if k == b.Dominant || k == b.Family[i] || b.Families[k].Beats < leastFusionBeats {
				continue
			}
			var m beat.Match
			for n, l := range b.Leads {
				m.Add(beat.Match{Own: own.energy[n], Template: lines[k].energy[n], Dot: numeric.DotInOrder(own.towards[n][:], lines[k].towards[n][:])}, l.Weight[i])
			}
			if fit := m.Cosine(); fit > row[fusionFit] && m.Dot < mostFusionShare*m.Template {
				row[fusionFit], row[fusionShare] = fit, m.Dot/m.Template
			}
		}
		row[fusionFit] *= row[fusionFit]
	}
}
