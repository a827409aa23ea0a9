package relative

import (
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// Energies and amplitudes here are in units of the median QRS complex.
const (
	// A lead with less than leastLeadWeight is not the most or least alike.
	leastLeadWeight = 0.1
	// The amplitudes at which a column is half way to its limit: of noise, and of
	// the residual of a QRS complex, of one half of it and of a T wave.
	noiseKnee, qrsKnee, halfQRSKnee, tKnee = 0.2, 0.5, 0.4, 0.7
	// The same for the lag, in steps of 8 ms, and for the product of the areas of
	// the QRS complex and the T wave.
	lagKneeSteps, discordanceKnee = 2, 4
	// A complex with slopeRatio times the energy of its slopes has a bluntness of 0.
	slopeRatio = 4

	// A residual stands out from so many times the energy of the usual one: three
	// times its amplitude for the QRS complex, and twice for the slow waves.
	qrsNoiseRatio, slowNoiseRatio = 9, 4
	// Smaller residuals than these mean nothing, even in a record without noise.
	leastQRSEnergy, leastTEnergy, leastPEnergy = 0.005, 0.002, 0.0002
	// levelReach is how many beats on each side give the usual residual.
	levelReach = 12
)

// compareShapes compares each beat with the dominant beat of its time.
func (b *block) compareShapes() {
	n := len(b.rows)
	type residuals struct{ qrs, t, p []float32 }
	var left [beat.LeadsV1]residuals
	for k := range b.Leads {
		left[k] = residuals{make([]float32, n), make([]float32, n), make([]float32, n)}
	}
	tiles := make([]tile, len(b.Leads))
	b.FollowDominant(func(start, end int, templates []beat.SeriesV1) {
		for k, l := range b.Leads {
			t := &tiles[k]
			t.measure(l.Waves, start, end, templates[k])
			for i := range end - start {
				left[k].qrs[start+i], left[k].t[start+i], left[k].p[start+i] = t.qrs[i].Residual(), t.t[i].Residual(), t.p[i].Residual()
			}
		}
		for i := start; i < end; i++ {
			b.describeShape(i, tiles, i-start)
		}
	})
	for i := range b.rows {
		b.rows[i][qrsSurpriseLeast] = 1
	}
	for k, l := range b.Leads {
		usualQRS, usualT, usualP := b.usualLevel(left[k].qrs), b.usualLevel(left[k].t), b.usualLevel(left[k].p)
		for i := range b.rows {
			row := &b.rows[i]
			s := rootContrast(left[k].qrs[i], float32(qrsNoiseRatio*usualQRS[i])+leastQRSEnergy)
			row[qrsSurprise] += float32(l.Weight[i] * s)
			if l.Weight[i] > leastLeadWeight {
				row[qrsSurpriseLeast] = min(row[qrsSurpriseLeast], s)
			}
			row[tSurprise] += float32(l.Weight[i] * rootContrast(left[k].t[i], float32(slowNoiseRatio*usualT[i])+leastTEnergy))
			row[pSurprise] += float32(l.Weight[i] * rootContrast(left[k].p[i], float32(slowNoiseRatio*usualP[i])+leastPEnergy))
		}
	}
}

// describeShape fills in the columns of beat i, which is number j in the tile of each lead.
func (b *block) describeShape(i int, tiles []tile, j int) {
	row := &b.rows[i]
	row[qrsLikenessMost] = 2 // above any angle
	var qrs, early, late, slope, t, p beat.Match
	var width, usualWidth, area, later float32
	for k, l := range b.Leads {
		m, weight := &tiles[k], l.Weight[i]
		qrs.Add(m.qrs[j], weight)
		early.Add(m.early[j], weight)
		late.Add(m.late[j], weight)
		t.Add(m.t[j], weight)
		p.Add(m.p[j], weight)
		slope.Add(beat.Match{Own: m.own.slopes[j], Template: m.template.slopes[j]}, weight)
		width += float32(weight * m.own.width[j])
		usualWidth += float32(weight * m.template.width[j])
		later += float32(weight * (m.own.lag[j] - m.template.lag[j]))
		area += float32(weight * m.qrsArea[j] * m.tArea[j])
		if weight > leastLeadWeight {
			apart := angle(m.qrs[j].Cosine())
			row[qrsLikenessLeast], row[qrsLikenessMost] = max(row[qrsLikenessLeast], apart), min(row[qrsLikenessMost], apart)
		}
		row[noise] += float32(weight * exact.Squash(exact.Root(l.Noise[i]), noiseKnee))
		row[previousChange] += float32(weight * m.change[j])
	}
	row[previousChange] = exact.Squash(exact.Root(row[previousChange]/(qrs.Template+beat.Tiny)), qrsKnee)
	row[qrsLikeness] = angle(qrs.Cosine())
	row[qrsSize], row[qrsSlope] = rootContrast(qrs.Own, qrs.Template), rootContrast(slope.Own, slope.Template)
	row[qrsResidual] = exact.Squash(exact.Root(qrs.Residual()/(qrs.Template+beat.Tiny)), qrsKnee)
	row[earlyResidual] = exact.Squash(exact.Root(early.Residual()/(qrs.Template+beat.Tiny)), halfQRSKnee)
	row[lateResidual] = exact.Squash(exact.Root(late.Residual()/(qrs.Template+beat.Tiny)), halfQRSKnee)
	row[qrsWidth], row[ownWidth] = beat.Contrast(width, usualWidth), width
	row[qrsBluntness] = rootContrast(float32(qrs.Own*slope.Template), float32(qrs.Template*slope.Own))
	row[ownBluntness] = rootContrast(qrs.Own, float32(slopeRatio*slope.Own))
	row[qrsLag], row[tResidual] = exact.Squash(later, lagKneeSteps), exact.Squash(exact.Root(t.Residual()/(qrs.Template+beat.Tiny)), tKnee)
	row[tLikeness], row[tSize] = t.Cosine(), rootContrast(t.Own, t.Template)
	row[discordance] = exact.Squash(area/(qrs.Own+beat.Tiny), discordanceKnee)
	row[pLikeness], row[pSize] = p.Cosine(), rootContrast(p.Own, p.Template)
	row[pProjection] = exact.Squash(p.Dot/(p.Template+beat.Tiny), 1)
}

// usualLevel returns the local median of x over the usual beats.
func (b *block) usualLevel(x []float32) []float32 {
	masked := make([]float32, len(x))
	for i, v := range x {
		if masked[i] = v; !b.Usual[i] {
			masked[i] = beat.Absent
		}
	}
	overall := beat.QuantileV1(len(x), 0.5, func(i int) float32 { return masked[i] })
	level := beat.MovingQuantile(masked, levelReach, 0.5)
	for i, v := range level {
		level[i] = beat.Or(v, overall)
	}
	return level
}
