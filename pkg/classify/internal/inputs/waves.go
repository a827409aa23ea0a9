package inputs

import (
	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// An outline is a beat in one lead: what precedes the QRS complex every 16 ms from
// -384 ms, the complex every 8 ms from -96 ms, and its T wave every 24 ms from 112 ms.
type outline [outlineLen]float32

const (
	pLen, qrsLen, tLen = 18, 26, 12
	outlineLen         = pLen + qrsLen + tLen
	// qrsAt is where the complex starts in a beat.Aligned.
	qrsAt = beat.StripReachSteps - 12
	// The gains bring the waves to about one size.
	pGain, qrsGain, tGain, differenceGain = 6, 2, 3, 1.5
	slopeLen, bendLen                     = 12, 10
)

// outlines are those of successive beats.
type outlines []float32

func (o outlines) at(i int) *outline { return (*outline)(o[i*outlineLen:]) }

func (o *outline) p() []float32   { return o[:pLen] }
func (o *outline) qrs() []float32 { return o[pLen:][:qrsLen] }

// The columns of Block.Waves. The template is the dominant beat of that time.
const (
	// The beat itself, and how steep the template is. These show whose heart it is.
	ownAt            = 0
	templateSlopesAt = ownAt + len(outline{})
	// OwnDim counts the columns so far.
	OwnDim = templateSlopesAt + slopeLen
	// The beat less the template.
	differenceAt = OwnDim
	// The template's P wave less that of the beats that end the longest intervals.
	latePAt = differenceAt + len(outline{})
	// Means are far cleaner than one beat. These are the P wave of the usual beats with an
	// interval like this one's, less that late one; and the bends of the family's mean beat.
	peersPAt      = latePAt + pLen
	familyBendsAt = peersPAt + pLen
	// How steep the beat is, and how sharply it bends, as at a pacing spike.
	slopesAt = familyBendsAt + bendLen
	bendsAt  = slopesAt + slopeLen
	// The cosine, the projection and the residual against the template: of the complex,
	// of its slopes and of its bends. Electrode motion hardly touches the last.
	matchesAt = bendsAt + bendLen
	noiseAt   = matchesAt + 3*3
	weightAt  = noiseAt + 1
	sizeAt    = weightAt + 1

	// LeadDim is the number of columns.
	LeadDim = sizeAt + 1
)

func (d *describer) describeLead(lead int) {
	l, n := d.Leads[lead], d.Beats
	d.outlines, d.templates = reuse.Resize(d.outlines, n*outlineLen), reuse.Resize(d.templates, n*outlineLen)
	row := func(i int) []float32 { return d.Block.Waves[(i*len(d.Leads)+lead)*LeadDim:][:LeadDim] }
	d.families = reuse.Resize(d.families, len(d.Families))
	clear(d.families)
	var x beat.Aligned
	for i := range d.Beats {
		d.Align(&x, l, i)
		d.outlines.at(i).cut(&x)
		measureBends(row(i)[bendsAt:][:bendLen], &x)
		d.families[d.Family[i]].add(&x, 1/(quietNoise+l.Noise[i]))
	}
	for k := range d.families {
		d.families[k].finish()
	}
	peers := d.peerMeans(l)
	overall, late := d.meanOutlines()
	d.followTemplate(&overall)
	var skew float32
	for _, v := range overall.qrs() {
		skew += float32(v * vec.Abs(v))
	}
	sign := float32(1)
	if skew < 0 {
		sign = -1
	}
	t := &d.tile
	for i := range n {
		j := i % beat.TileBeats
		if j == 0 {
			t.measure(d.outlines[i*outlineLen:], d.templates[i*outlineLen:], min(beat.TileBeats, n-i))
		}
		describeBeat(row(i), d.outlines.at(i), references{d.templates.at(i), &late, peers.of(d.Pre[i], &late), &d.families[d.Family[i]]}, sign, t, j)
		row(i)[noiseAt], row(i)[weightAt] = exact.Squash(exact.Root(l.Noise[i]), 0.2), l.Weight[i]*float32(len(d.Leads))
		d.Block.Weights[i*len(d.Leads)+lead] = l.Weight[i]
	}
}

func (o *outline) cut(x *beat.Aligned) {
	p, mean := x[qrsAt-2*pLen:], float32(0)
	for k := range pLen {
		o[k] = float32((p[2*k] + p[2*k+1]) * (pGain / 2.0))
		mean += o[k]
	}
	for k := range pLen {
		o[k] -= mean / pLen
	}
	for k, v := range x[qrsAt:][:qrsLen] {
		o[pLen+k] = qrsGain * v
	}
	for k, t := 0, x[qrsAt+qrsLen:]; k < tLen; k++ {
		o[pLen+qrsLen+k] = (t[3*k] + t[3*k+1] + t[3*k+2]) * (tGain / 3.0)
	}
}

// measureBends sets dst to the greatest second difference in each 24 ms from -168 ms.
func measureBends(dst []float32, x *beat.Aligned) {
	const first, gain = beat.StripReachSteps - 21, 4
	for k := range dst {
		y := (*[5]float32)(x[first+3*k-1:])
		dst[k] = gain * max(vec.Abs(y[0]+y[2]-y[1]-y[1]), vec.Abs(y[1]+y[3]-y[2]-y[2]), vec.Abs(y[2]+y[4]-y[3]-y[3]))
	}
}

// references are what a beat is shown beside.
type references struct {
	template, late, peers *outline
	family                *familyMean
}

// describeBeat fills in a row whose bends are measured already, for beat j of a tile. The
// template's size is its unit, so that a change of posture leaves it as it was.
func describeBeat(row []float32, own *outline, r references, sign float32, t *tile, j int) {
	const leastSize, slopeGain = 0.3, 2
	size := exact.Root(t.templateEnergy[j]) / qrsGain
	gain := 1 / max(size, leastSize)
	less := func(dst, x, y []float32) {
		vec.Blend(dst, [][]float32{x, y}, differenceGain*sign*gain, -differenceGain*sign*gain)
	}
	vec.Blend(row[ownAt:templateSlopesAt], [][]float32{own[:]}, sign*gain)
	less(row[differenceAt:latePAt], own[:], r.template[:])
	less(row[latePAt:peersPAt], r.template.p(), r.late.p())
	less(row[peersPAt:familyBendsAt], r.peers.p(), r.late.p())
	vec.Blend(row[familyBendsAt:slopesAt], [][]float32{r.family.bends[:]}, gain)
	exact.Scale(row[bendsAt:matchesAt], gain)

	for order := range t.matches {
		m, matches := t.matches[order][j], row[matchesAt+3*order:]
		matches[0], matches[1] = 2*exact.Root(1-m.Cosine()), m.Dot/(m.Template+beat.Tiny)
		matches[2] = 2 * exact.Root(m.Residual()/(m.Template+beat.Tiny))
	}
	steepness := func(dst *[slopeLen]float32, x *[qrsLen]float32) {
		for k := range dst {
			dst[k] = slopeGain * gain * (vec.Abs(x[2*k+1]-x[2*k]) + vec.Abs(x[2*k+2]-x[2*k+1]))
		}
	}
	steepness((*[slopeLen]float32)(row[slopesAt:]), (*[qrsLen]float32)(own.qrs()))
	steepness((*[slopeLen]float32)(row[templateSlopesAt:]), (*[qrsLen]float32)(r.template.qrs()))
	row[noiseAt], row[weightAt], row[sizeAt] = 0, 0, size
	vec.Squash(row, 1)
}
