package relative

import (
	"github.com/keybeat/keybeat/internal/base/vec"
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
	const samples = beat.QRSLenV1
	type lines struct{ towards, energy, dots []float32 }
	dominant, families := &b.Families[b.Dominant], len(b.Families)
	draw := func(dst []float32, qrs *[samples]float32, lead int) (energy float32) {
		for k, v := range qrs {
			dst[k] = v - dominant.QRS[lead][k]
		}
		return numeric.DotInOrder(dst[:samples], dst)
	}
	var leads [beat.LeadsV1]lines
	for n := range b.Leads {
		// Whole registers of lines are faster to take than a few.
		room := (families + 7) / 8 * 8
		l := lines{make([]float32, room*samples), make([]float32, families), make([]float32, room)}
		for k := range l.energy {
			l.energy[k] = draw(l.towards[k*samples:], &b.Families[k].QRS[n], n)
		}
		leads[n] = l
	}
	for i := range b.rows {
		if b.Family[i] == b.Dominant {
			continue
		}
		var own [samples]float32
		var energy [beat.LeadsV1]float32
		for n, l := range b.Leads {
			energy[n] = draw(own[:], l.Waves.At(i).QRS(), n)
			vec.Dots(leads[n].dots, vec.Rows{Data: own[:]}, vec.Rows{Data: leads[n].towards, Stride: samples}, samples)
		}
		row := &b.rows[i]
		for k := range families {
			if k == b.Dominant || k == b.Family[i] || b.Families[k].Beats < leastFusionBeats {
				continue
			}
			var m beat.Match
			for n, l := range b.Leads {
				m.Add(beat.Match{Own: energy[n], Template: leads[n].energy[k], Dot: leads[n].dots[k]}, l.Weight[i])
			}
			if fit := m.Cosine(); fit > row[fusionFit] && m.Dot < mostFusionShare*m.Template {
				row[fusionFit], row[fusionShare] = fit, m.Dot/m.Template
			}
		}
		row[fusionFit] *= row[fusionFit]
	}
}
