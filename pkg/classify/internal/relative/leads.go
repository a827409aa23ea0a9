package relative

import (
	"cmp"
	"slices"
)

// The waves cut from a strip, in samples of it.
const (
	qrsLen, qrsBefore     = 26, 12
	pLen, pStep           = 14, 2
	tLen, tStep, tAfter   = 9, 4, 16
	maxShift, maxPEnd     = 9, 16
	slopeReach, slopeSpan = 20, 2*slopeReach + 1
)

// waves is one beat in one lead, aligned and scaled.
type waves struct {
	p   [pLen]float32
	qrs [qrsLen]float32
	t   [tLen]float32
}

// A lead is one lead of a block.
type lead struct {
	strips []float32
	// scale brings the median QRS energy to 1.
	scale   float32
	quality float32
	// noise is the local energy of what differs between like beats, and
	// weight the lead's share in describing each beat.
	noise, weight []float32
	waves         []waves
}

// noiseFloor keeps the cleanest lead from silencing the others.
const noiseFloor = 0.03

func (l *lead) rawQRS(i int) []float32 {
	return strip(l.strips, i)[stripCentre-qrsBefore:][:qrsLen]
}

// change is the least difference between a beat and the three before it, which
// is noise even in trigeminy.
func change(qrs func(i int) []float32, i, n int) float32 {
	x := qrs(i)
	return min(distance(x, qrs((i+n-1)%n)), distance(x, qrs((i+2*n-2)%n)), distance(x, qrs((i+3*n-3)%n)))
}

// chooseLeads keeps the cleanest leads, and gives them an equal say.
func (b *block) chooseLeads(strips [][]float32) {
	n := len(b.rows)
	if b.all == nil {
		b.all = make([]lead, len(strips))
	}
	b.leads = b.leads[:0]
	for k := range b.all {
		l := &b.all[k]
		l.strips, l.scale, l.quality = strips[k], 0, 0
		energy := func(i int) float32 { return dot(l.rawQRS(i), l.rawQRS(i)) }
		// The upper quantile serves a lead that is off for most of the block.
		if typical := max(quantile(n, 0.5, energy), quantile(n, 0.9, energy)/16); typical > 0 {
			l.scale = 1 / sqrt(typical)
			l.quality = 1 / (noiseFloor + quantile(n, 0.5, func(i int) float32 { return change(l.rawQRS, i, n) * l.scale * l.scale }))
		}
		b.leads = append(b.leads, l)
	}
	slices.SortStableFunc(b.leads, func(x, y *lead) int { return cmp.Compare(y.quality, x.quality) })
	b.leads = b.leads[:min(len(b.leads), usedLeads)]
	for len(b.leads) > 1 && b.leads[len(b.leads)-1].quality == 0 {
		b.leads = b.leads[:len(b.leads)-1]
	}
	for _, l := range b.leads {
		l.waves, l.weight = resize(l.waves, n), resize(l.weight, n)
		for i := range n {
			l.weight[i] = 1
		}
	}
}

// weighLeads weighs the leads beat by beat, so that one that is noisy or off
// for a while has little say. The complexes must be aligned, or the scatter of
// the fiducial points would pass for noise.
func (b *block) weighLeads() {
	n := len(b.rows)
	total := make([]float32, n)
	for _, l := range b.leads {
		qrs := func(i int) []float32 { return l.waves[i].qrs[:] }
		for i := range n {
			l.weight[i] = change(qrs, i, n)
		}
		l.noise = sliding(l.weight, 4, 0.5)
		for i := range n {
			l.noise[i] = or(l.noise[i], 0)
			present := min(1, 16*dot(qrs(i), qrs(i)))
			l.weight[i] = (present + tiny) / (noiseFloor + l.noise[i])
			total[i] += l.weight[i]
		}
	}
	for _, l := range b.leads {
		for i := range n {
			l.weight[i] /= total[i]
		}
	}
}

// align centres each beat on the energy of its slopes, which does not depend
// on the peak that an annotator or a detector chose, and cuts its QRS complex.
func (b *block) align() {
	b.centre = resize(b.centre, len(b.rows))
	for i := range b.rows {
		var energy [slopeSpan]float32
		for _, l := range b.leads {
			x := strip(l.strips, i)[stripCentre-slopeReach-1:][:slopeSpan+2]
			for k := range energy {
				slope := (x[k+2] - x[k]) * l.scale
				energy[k] += float32(l.weight[i] * slope * slope)
			}
		}
		var shift float32
		for range 2 {
			var mass, moment float32
			for k, e := range &energy {
				at := float32(k - slopeReach)
				if taper := 16*16 - float32((at-shift)*(at-shift)); taper > 0 {
					mass += float32(e * taper)
					moment += float32(e * taper * at)
				}
			}
			shift = bound(moment/(mass+tiny), maxShift-1)
		}
		b.centre[i] = stripCentre + shift
		b.cutQRS(i)
	}
}

// cutQRS interpolates a beat's QRS complex with Catmull-Rom cubics, which,
// unlike straight lines, blunt it equally at every shift.
func (b *block) cutQRS(i int) {
	at := int(b.centre[i])
	f := b.centre[i] - float32(at)
	g := 1 - f
	c0, c3 := float32(-f*g*g/2), float32(-f*f*g/2)
	c1, c2 := g-c0-c0+c3, f-c3-c3+c0
	for _, l := range b.leads {
		x := strip(l.strips, i)[at-qrsBefore-1:][:qrsLen+3]
		qrs := &l.waves[i].qrs
		for k := range qrs {
			qrs[k] = l.scale * (float32(c0*x[k]) + float32(c1*x[k+1]) + float32(c2*x[k+2]) + float32(c3*x[k+3]))
		}
	}
}

// cutWaves moves each beat by up to one sample to fit the dominant beat, then
// cuts its three waves. The P wave ends earlier where that beat is wide.
func (b *block) cutWaves() {
	dominant := &b.families[b.dominant]
	var slopes [usedLeads][qrsLen]float32
	var steepness [usedLeads]float32
	for n := range b.leads {
		for k := 1; k < qrsLen-1; k++ {
			slopes[n][k] = (dominant.qrs[n][k+1] - dominant.qrs[n][k-1]) / 2
		}
		steepness[n] = dot(slopes[n][:], slopes[n][:])
	}
	b.pEnd = int(bound(float32(2*dominant.width)+3.5, maxPEnd))
	for i := range b.rows {
		var along, total float32
		for n, l := range b.leads {
			along += float32(l.weight[i] * dot(l.waves[i].qrs[:], slopes[n][:]))
			total += float32(l.weight[i] * steepness[n])
		}
		b.centre[i] -= bound(along/(total+tiny), 1)
		b.cutQRS(i)
		at := int(b.centre[i] + 0.5)
		for _, l := range b.leads {
			x, w := strip(l.strips, i), &l.waves[i]
			l.cutP(&w.p, i, at-b.pEnd)
			for k := range w.t {
				j := at + tAfter + k*tStep
				w.t[k] = (x[j] + x[j+2]) * l.scale
			}
		}
	}
}

// cutP takes the stretch of a beat's strip that ends at end.
func (l *lead) cutP(p *[pLen]float32, i, end int) {
	x := strip(l.strips, i)[end-pLen*pStep+1:]
	for k := range p {
		p[k] = (x[k*pStep] + x[k*pStep+1]) * l.scale
	}
	detrend(p)
}

// detrend removes the best straight line, which is mostly baseline and the
// end of the T wave before.
func detrend(p *[pLen]float32) {
	const middle, spread = (pLen - 1) / 2.0, pLen * (pLen*pLen - 1) / 12.0
	var mean, slope float32
	for k, v := range p {
		mean += v / pLen
		slope += float32(v*(float32(k)-middle)) / spread
	}
	for k := range p {
		p[k] -= mean + float32(slope*(float32(k)-middle))
	}
}
