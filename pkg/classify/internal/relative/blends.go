package relative

// leastParent is the fewest beats of a family that a fusion can descend from.
const leastParent = 3

// findBlends tests each beat that departs from the dominant shape against the
// lines from that shape to the families beyond it.
func (b *block) findBlends() {
	type line struct {
		towards [usedLeads][qrsLen]float32
		energy  [usedLeads]float32
	}
	dominant := &b.families[b.dominant]
	draw := func(qrs func(n int) *[qrsLen]float32) (l line) {
		for n := range b.leads {
			for k, v := range qrs(n) {
				l.towards[n][k] = v - dominant.qrs[n][k]
			}
			l.energy[n] = dot(l.towards[n][:], l.towards[n][:])
		}
		return l
	}
	lines := make([]line, len(b.families))
	for k := range lines {
		lines[k] = draw(func(n int) *[qrsLen]float32 { return &b.families[k].qrs[n] })
	}
	for i := range b.rows {
		if b.family[i] == b.dominant {
			continue
		}
		own, row := draw(func(n int) *[qrsLen]float32 { return &b.leads[n].waves[i].qrs }), &b.rows[i]
		for k := range lines {
			if k == b.dominant || k == b.family[i] || b.families[k].beats < leastParent {
				continue
			}
			var m match
			for n, l := range b.leads {
				m.add(match{own.energy[n], lines[k].energy[n], dot(own.towards[n][:], lines[k].towards[n][:])}, l.weight[i])
			}
			if fit := m.likeness(); fit > row[blendFit] && m.shared < 0.85*m.template {
				row[blendFit], row[blendShare] = fit, m.shared/m.template
			}
		}
		row[blendFit] *= row[blendFit]
	}
}
