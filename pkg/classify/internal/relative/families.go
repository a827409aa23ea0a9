package relative

import (
	"cmp"
	"slices"
)

const (
	maxFamilies = 16
	// Distances between QRS complexes: within kinship a beat joins a family,
	// and within twins there is no need to look for a nearer one.
	kinship, twins = 0.04, 0.025
)

// A family is the beats of a block that have one QRS shape.
type family struct {
	qrs    [usedLeads][qrsLen]float32
	energy [usedLeads]float32
	beats  int
	// Means over the beats.
	width, lateness float32
}

func (f *family) adopt(b *block, i int) {
	f.beats++
	if f.beats > 64 && f.beats%8 != 0 {
		return // the mean has settled
	}
	for n, l := range b.leads {
		approach(f.qrs[n][:], l.waves[i].qrs[:], 1/float32(min(f.beats, 64)))
		f.energy[n] = dot(f.qrs[n][:], f.qrs[n][:])
	}
}

// nearest returns the family nearest to a beat, and their distance: 0 for the
// same shape, 1 for unrelated ones.
func (b *block) nearest(i int) (best int, least float32) {
	var own float32
	for _, l := range b.leads {
		own += float32(l.weight[i] * dot(l.waves[i].qrs[:], l.waves[i].qrs[:]))
	}
	least = 3
	for k := range b.families {
		f := &b.families[k]
		shared, total := float32(0), own+tiny
		for n, l := range b.leads {
			shared += float32(l.weight[i] * dot(l.waves[i].qrs[:], f.qrs[n][:]))
			total += float32(l.weight[i] * f.energy[n])
		}
		if d := 1 - (shared+shared)/total; d < least {
			if best, least = k, d; d < twins {
				break
			}
		}
	}
	return best, least
}

// findFamilies groups the beats by shape and chooses the dominant family.
func (b *block) findFamilies() {
	b.families = b.families[:0]
	bySize := func(x, y family) int { return cmp.Compare(y.beats, x.beats) }
	for i := range b.rows {
		k, d := b.nearest(i)
		if d > kinship {
			if len(b.families) == maxFamilies {
				slices.SortStableFunc(b.families, bySize)
				b.families = b.families[:maxFamilies-4]
			}
			k, b.families = len(b.families), append(b.families, family{})
		}
		b.families[k].adopt(b, i)
	}
	slices.SortStableFunc(b.families, bySize)

	b.family = resize(b.family, len(b.rows))
	means := make([]family, len(b.families))
	for i := range b.rows {
		k, d := b.nearest(i)
		b.family[i], b.rows[i][familyFit] = k, sqrt(d)
		f := &means[k]
		f.beats++
		share := 1 / float32(f.beats)
		var width float32
		for n, l := range b.leads {
			approach(f.qrs[n][:], l.waves[i].qrs[:], share)
			width += float32(l.weight[i] * spread(&l.waves[i].qrs))
		}
		f.width += float32(share * (width - f.width))
		f.lateness += float32(share * (contrast(b.pre[i], b.cycle[i]) - f.lateness))
	}
	b.families, b.dominant = means, 0
	for k := range means {
		if means[k].claim() > means[b.dominant].claim() {
			b.dominant = k
		}
	}
}

// claim is how strongly a family asks to be the dominant one. Numbers alone
// would choose wrongly in bigeminy and heavy ectopy: conducted beats are also
// the narrower ones, and are not early.
func (f *family) claim() float32 {
	onTime := max(0.1, 1+float32(5*min(f.lateness, 0.02)))
	return float32(f.beats) * onTime * onTime / (float32(f.width*f.width) + 1)
}

// spread measures the width of a QRS complex, in samples, as the deviation in
// time of its slopes' energy. It needs no onset or offset.
func spread(qrs *[qrsLen]float32) float32 {
	var mass, first, second float32
	for k := range qrsLen - 1 {
		e, at := float32((qrs[k+1]-qrs[k])*(qrs[k+1]-qrs[k])), float32(k-qrsBefore)
		mass += e
		first += float32(e * at)
		second += float32(e * at * at)
	}
	mean := first / (mass + tiny)
	return sqrt(second/(mass+tiny) - float32(mean*mean))
}

// addContext adds what the beat's family and its neighbours say.
func (b *block) addContext() {
	averaged := [...]struct{ to, from int }{
		{familyDistance, qrsResidual}, {familyPre, preToCycle}, {familyPost, postToCycle},
		{familyP, pLikeness}, {familyWidth, qrsWidth}, {familyBluntness, qrsBluntness},
		{familyLag, qrsLag}, {familyBlend, blendFit}, {familyShiftedP, pShiftedLikeness},
		{familyRuns, familyRuns}, {familyOnTime, familyOnTime},
	}
	sums := make([][len(averaged)]float32, len(b.families))
	for i := range b.rows {
		// These two columns hold the beat's own part until they are averaged.
		if i > 0 && (b.family[i-1] == b.family[i] || b.usual[i-1] && b.usual[i]) {
			b.rows[i][familyRuns] = 1
		}
		b.rows[i][familyOnTime] = abs(b.rows[i][preToCycle])
		for c, a := range averaged {
			sums[b.family[i]][c] += b.rows[i][a.from]
		}
	}
	steadiness := b.steadiness()
	for i := range b.rows {
		row, k := &b.rows[i], b.family[i]
		beats := float32(b.families[k].beats)
		for c, a := range averaged {
			row[a.to] = sums[k][c] / beats
		}
		row[familyShare] = sqrt(beats / float32(len(b.rows)))
		row[familySteadiness] = steadiness[k]
		previous, next := &b.rows[max(i-1, 0)], &b.rows[min(i+1, len(b.rows)-1)]
		row[previousResidual], row[nextResidual] = previous[qrsResidual], next[qrsResidual]
		row[previousP], row[nextP] = previous[pLikeness], next[pLikeness]
		row[nextChange] = next[previousChange]
	}
}

// steadiness returns the share of each family's beats that come after the same
// interval, as a pacemaker's do. A family of a few beats scores low.
func (b *block) steadiness() []float32 {
	const tolerance, doubt = 0.025, 20 // a tape's flutter; beats
	intervals, shares := make([][]float32, len(b.families)), make([]float32, len(b.families))
	for i, k := range b.family {
		intervals[k] = append(intervals[k], b.pre[i])
	}
	for k, x := range intervals {
		base, steady := quantile(len(x), 0.5, func(i int) float32 { return x[i] }), 0
		slack := max(float32(tolerance*base), float32(1.5*b.sampleSeconds))
		for _, v := range x {
			if abs(v-base) <= slack {
				steady++
			}
		}
		shares[k] = float32(steady) / float32(len(x)+doubt)
	}
	return shares
}
