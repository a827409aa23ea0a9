// This file is frozen: stored auto models rely on every bit that it
// computes. The feature sets use align.go and cut.go, which align each lead by itself.

package beat

import (
	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// The steps here are the samples of a strip.
const (
	// These four do what their namesakes in align.go do.
	alignReachStepsV1, taperStepsV1 = 20, 16
	mostShiftStepsV1, alignRoundsV1 = 8, 2

	// The slow waves have a sample every so many steps, and the T wave starts
	// tStartStepsV1 after the centre.
	pStepsV1, tStepsV1, tStartStepsV1 = 2, 4, 16
	// The P wave ends before the dominant complex starts: pEndWidthsV1 of its
	// widths and pEndStepsV1 before the centre, but at most mostPEndStepsV1.
	pEndWidthsV1, pEndStepsV1, mostPEndStepsV1 = 2, 3.5, 16
)

// align centres each beat on the energy of its slopes, which does not depend
// on the peak that an annotator or a detector chose, and cuts its QRS complex.
func (b *BlockV1) align() {
	const reach = alignReachStepsV1
	b.centre = reuse.Zeros(b.centre, b.Beats)
	for i := range b.Beats {
		var energy [2*reach + 1]float32
		for _, l := range b.Leads {
			x, scale, weight := (*[len(energy) + 2]float32)(strip(l.strips, i)[stripCentre-reach-1:]), l.scale, l.Weight[i]
			for k := range energy {
				slope := (x[k+2] - x[k]) * scale
				energy[k] += float32(weight * slope * slope)
			}
		}
		var shift float32
		for range alignRoundsV1 {
			var mass, moment float32
			from, to := max(int(shift)+reach-taperStepsV1, 0), min(int(shift)+reach+taperStepsV1, 2*reach)
			at := float32(from - reach)
			for _, e := range energy[from : to+1] {
				if taper := taperStepsV1*taperStepsV1 - float32((at-shift)*(at-shift)); taper > 0 {
					mass += float32(e * taper)
					moment += float32(e * taper * at)
				}
				at++
			}
			shift = exact.Clamp(moment/(mass+Tiny), mostShiftStepsV1)
		}
		b.centre[i] = stripCentre + shift
		b.cutQRS(i)
	}
}

// cutQRS interpolates a beat's QRS complex with Catmull-Rom cubics, which,
// unlike straight lines, blunt it equally at every shift.
func (b *BlockV1) cutQRS(i int) {
	at := int(b.centre[i])
	f := b.centre[i] - float32(at)
	g := 1 - f
	c0, c3 := float32(-f*g*g/2), float32(-f*f*g/2)
	c1, c2 := g-c0-c0+c3, f-c3-c3+c0
	for _, l := range b.Leads {
		x := strip(l.strips, i)[at-QRSBeforeV1-1:][:QRSLenV1+3]
		qrs := l.Waves.At(i).QRS()
		for k := range qrs {
			qrs[k] = l.scale * (float32(c0*x[k]) + float32(c1*x[k+1]) + float32(c2*x[k+2]) + float32(c3*x[k+3]))
		}
	}
}

// cutWaves moves each beat by up to one step to fit the dominant beat, then
// cuts its three waves.
func (b *BlockV1) cutWaves() {
	dominant := &b.Families[b.Dominant]
	var slopes [LeadsV1][QRSLenV1]float32
	var steepness [LeadsV1]float32
	for n := range b.Leads {
		for k := 1; k < QRSLenV1-1; k++ {
			slopes[n][k] = (dominant.QRS[n][k+1] - dominant.QRS[n][k-1]) / 2
		}
		steepness[n] = energyV1(slopes[n][:])
	}
	b.pEnd = int(exact.Clamp(float32(pEndWidthsV1*dominant.width)+pEndStepsV1, mostPEndStepsV1))
	for n, l := range b.Leads {
		vec.Dots(l.sums, l.Waves.Rows(0, QRSAtV1), vec.Rows{Data: slopes[n][:]}, QRSLenV1)
	}
	for i := range b.Beats {
		var along, total float32
		for n, l := range b.Leads {
			along += float32(l.Weight[i] * l.sums[i])
			total += float32(l.Weight[i] * steepness[n])
		}
		b.centre[i] -= exact.Clamp(along/(total+Tiny), 1)
		b.cutQRS(i)
		at := int(b.centre[i] + 0.5)
		for _, l := range b.Leads {
			x, w := strip(l.strips, i), l.Waves.At(i)
			b.CutP(w.P(), l, i, 0)
			for k := range TLenV1 {
				j := at + tStartStepsV1 + k*tStepsV1
				w.T()[k] = (x[j] + x[j+2]) * l.scale
			}
		}
	}
}

// CutP sets p to the P wave of beat i in a lead, taken so many steps of 8 ms
// earlier than the one in Waves.
func (b *BlockV1) CutP(p *[PLenV1]float32, l *LeadV1, i, earlierSteps int) {
	end := int(b.centre[i]+0.5) - b.pEnd - earlierSteps
	x := strip(l.strips, i)[end-PLenV1*pStepsV1+1:]
	for k := range p {
		p[k] = (x[k*pStepsV1] + x[k*pStepsV1+1]) * l.scale
	}
	detrendV1(p)
}

// detrendV1 is detrend, but divides each term and not their sum.
func detrendV1(p *[PLenV1]float32) {
	const middle, moment = (PLenV1 - 1) / 2.0, PLenV1 * (PLenV1*PLenV1 - 1) / 12.0
	var mean, slope float32
	for k, v := range p {
		mean += v / PLenV1
		slope += float32(v*(float32(k)-middle)) / moment
	}
	for k := range p {
		p[k] -= mean + float32(slope*(float32(k)-middle))
	}
}
