package relative

// usualDistance is how far from the dominant QRS complex a beat of another
// family may be and still count as usual.
const usualDistance = 0.1

// followShare is how fast a local template follows the usual beats.
const followShare = 1.0 / 12

// markUsual finds the beats of the dominant shape, and returns their mean.
func (b *block) markUsual() (mean [usedLeads]waves) {
	b.usual = resize(b.usual, len(b.rows))
	dominant := &b.families[b.dominant]
	var energy [usedLeads]float32
	for n := range b.leads {
		energy[n] = dot(dominant.qrs[n][:], dominant.qrs[n][:])
	}
	count := 0
	for i := range b.rows {
		if b.family[i] != b.dominant {
			var d, total float32
			for n, l := range b.leads {
				d += float32(l.weight[i] * distance(l.waves[i].qrs[:], dominant.qrs[n][:]))
				total += float32(l.weight[i] * energy[n])
			}
			if d > 2*usualDistance*total {
				continue
			}
		}
		b.usual[i] = true
		if count++; count <= 64 {
			for n, l := range b.leads {
				mean[n].approach(&l.waves[i], 1/float32(count))
			}
		}
	}
	return mean
}

func (w *waves) approach(x *waves, share float32) {
	approach(w.p[:], x.p[:], share)
	approach(w.qrs[:], x.qrs[:], share)
	approach(w.t[:], x.t[:], share)
}

// A match compares a wave with a template, in one lead or summed over leads.
type match struct{ own, template, shared float32 }

func compare(x, template []float32) (m match) {
	template = template[:len(x)]
	for k, v := range x {
		m.own += float32(v * v)
		m.template += float32(template[k] * template[k])
		m.shared += float32(v * template[k])
	}
	return m
}

func (m *match) add(x match, weight float32) {
	m.own += float32(weight * x.own)
	m.template += float32(weight * x.template)
	m.shared += float32(weight * x.shared)
}

func (m match) likeness() float32 { return cosine(m.shared, m.own, m.template) }
func (m match) size() float32     { return rootContrast(m.own, m.template) }
func (m match) residual() float32 { return max(0, m.own+m.template-m.shared-m.shared) }

// angle spreads out the likenesses near 1, where most beats are.
func angle(likeness float32) float32 { return sqrt(1 - likeness) }

// compareShapes compares each beat with a template that follows the usual
// beats, and so follows posture and electrode drift.
func (b *block) compareShapes() {
	templates := b.markUsual()
	n := len(b.rows)
	type residuals struct{ qrs, t, p []float32 }
	var left [usedLeads]residuals
	for k := range b.leads {
		left[k] = residuals{make([]float32, n), make([]float32, n), make([]float32, n)}
	}
	for i := range b.rows {
		row := &b.rows[i]
		row[qrsLikenessMost] = 2
		var qrs, early, late, slope, t, p match
		var width, usualWidth, area, later float32
		for k, l := range b.leads {
			x, template, weight := &l.waves[i], &templates[k], l.weight[i]
			first, second := compare(x.qrs[:qrsBefore], template.qrs[:]), compare(x.qrs[qrsBefore:], template.qrs[qrsBefore:])
			whole := first
			whole.add(second, 1)
			tWave, pWave := compare(x.t[:], template.t[:]), compare(x.p[:], template.p[:])
			left[k].qrs[i], left[k].t[i], left[k].p[i] = whole.residual(), tWave.residual(), pWave.residual()
			qrs.add(whole, weight)
			early.add(first, weight)
			late.add(second, weight)
			t.add(tWave, weight)
			p.add(pWave, weight)
			slope.add(match{own: distance(x.qrs[1:], x.qrs[:]), template: distance(template.qrs[1:], template.qrs[:])}, weight)
			width += float32(weight * spread(&x.qrs))
			usualWidth += float32(weight * spread(&template.qrs))
			later += float32(weight * (lag(&x.qrs) - lag(&template.qrs)))
			area += float32(weight * sum(x.qrs[:]) * sum(x.t[:]))
			if weight > 0.1 {
				row[qrsLikenessLeast] = max(row[qrsLikenessLeast], angle(whole.likeness()))
				row[qrsLikenessMost] = min(row[qrsLikenessMost], angle(whole.likeness()))
			}
			row[noise] += float32(weight * squash(sqrt(l.noise[i]), 0.2))
			row[previousChange] += float32(weight * distance(x.qrs[:], l.waves[max(i-1, 0)].qrs[:]))
			if b.usual[i] {
				template.approach(x, followShare)
			}
		}
		row[previousChange] = squash(sqrt(row[previousChange]/(qrs.template+tiny)), 0.5)
		row[qrsLikeness], row[qrsSize], row[qrsSlope] = angle(qrs.likeness()), qrs.size(), slope.size()
		row[qrsResidual] = squash(sqrt(qrs.residual()/(qrs.template+tiny)), 0.5)
		row[earlyResidual] = squash(sqrt(early.residual()/(qrs.template+tiny)), 0.4)
		row[lateResidual] = squash(sqrt(late.residual()/(qrs.template+tiny)), 0.4)
		row[qrsWidth], row[ownWidth] = contrast(width, usualWidth), width
		row[qrsBluntness] = rootContrast(float32(qrs.own*slope.template), float32(qrs.template*slope.own))
		row[ownBluntness] = rootContrast(qrs.own, float32(4*slope.own))
		row[qrsLag], row[tResidual] = squash(later, 2), squash(sqrt(t.residual()/(qrs.template+tiny)), 0.7)
		row[tLikeness], row[tSize] = t.likeness(), t.size()
		row[discordance] = squash(area/(qrs.own+tiny), 4)
		row[pLikeness], row[pSize], row[pProjection] = p.likeness(), p.size(), squash(p.shared/(p.template+tiny), 1)
	}
	for i := range b.rows {
		b.rows[i][qrsSurpriseLeast] = 1
	}
	for k, l := range b.leads {
		usualQRS, usualT, usualP := b.usualLevel(left[k].qrs), b.usualLevel(left[k].t), b.usualLevel(left[k].p)
		for i := range b.rows {
			row := &b.rows[i]
			s := rootContrast(left[k].qrs[i], float32(9*usualQRS[i])+0.005)
			row[qrsSurprise] += float32(l.weight[i] * s)
			if l.weight[i] > 0.1 {
				row[qrsSurpriseLeast] = min(row[qrsSurpriseLeast], s)
			}
			row[tSurprise] += float32(l.weight[i] * rootContrast(left[k].t[i], float32(4*usualT[i])+0.002))
			row[pSurprise] += float32(l.weight[i] * rootContrast(left[k].p[i], float32(4*usualP[i])+0.0002))
		}
	}
}

// usualLevel returns the local median of x over the usual beats.
func (b *block) usualLevel(x []float32) []float32 {
	masked := make([]float32, len(x))
	for i, v := range x {
		if masked[i] = v; !b.usual[i] {
			masked[i] = absent
		}
	}
	overall := quantile(len(x), 0.5, func(i int) float32 { return masked[i] })
	level := sliding(masked, 12, 0.5)
	for i, v := range level {
		level[i] = or(v, overall)
	}
	return level
}

func sum(x []float32) (total float32) {
	for _, v := range x {
		total += v
	}
	return total
}

// lag is how far the mass of a QRS complex lies after its middle. Conducted
// beats start fast and end slowly, even in block; ventricular ones start slowly.
func lag(qrs *[qrsLen]float32) float32 {
	var mass, moment float32
	for k, v := range qrs {
		mass += abs(v)
		moment += float32(abs(v) * float32(k-qrsBefore))
	}
	return moment / (mass + tiny)
}
