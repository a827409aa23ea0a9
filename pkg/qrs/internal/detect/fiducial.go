package detect

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

const (
	// span is the length of a template, in points.
	span = 32
	// slack is how many points a beat may shift to fit a template, and how far
	// from a template's middle its peak may lie.
	slack = 9
	// A beat takes the most used template that it fits well, or else the one that
	// it fits best. If it fits none, it starts a new one, which takes over the main
	// peak of a template that is still related.
	goodFit, leastFit, relatedFit = 0.9, 0.8, 0.65
	maxTemplates                  = 8
	// memory is the number of beats that a template averages.
	memory = 32
	// clearRatio is the height over the noise at which a lead shows a peak well.
	// Failing that, clearShare of the clearest lead's ratio will do.
	clearRatio, clearShare = 8, 0.7
	// useDecay is the share of a template's uses that outlasts a beat.
	useDecay = 0.995
	// overtake is how much larger another peak must grow to become the main one:
	// much, because each change splits the beats of one shape in two. It takes
	// less while a template has fewer than settledBeats.
	overtake, overtakeEarly, settledBeats = 4, 1.4, 4
)

// A template is the running mean of the beats of one shape. The largest peak of
// a single beat may jump between R and S, or between leads; aligning the beat to
// a template and taking the template's peak keeps the fiducial point steady.
type template struct {
	leads []templateLead
	uses  float32 // fades, so that shapes no longer seen make room
	anchor
}

// An anchor is a main peak: at point peak of lead number lead, with this sign.
type anchor struct {
	lead, peak int
	sign       float32
	settled    bool
}

type templateLead struct {
	signal, slope [span]float32
	norm          float32 // of slope
	beats         int
}

// fiducial returns the fractional point of a beat's main peak.
func (d *detector) fiducial(c candidate) float64 {
	chosen, best, shift, fraction := -1, float32(relatedFit), 0, float32(0)
	for i, t := range d.templates {
		if r, s, f := d.align(t, c); r > best {
			chosen, best, shift, fraction = i, r, s, f
		}
		if best >= goodFit {
			break
		}
	}
	if best < leastFit {
		fresh := &template{leads: make([]templateLead, len(d.leads)), anchor: anchor{lead: -1}}
		if chosen >= 0 {
			fresh.anchor = d.templates[chosen].anchor
		}
		chosen = min(len(d.templates), maxTemplates-1)
		d.templates = append(d.templates[:chosen], fresh)
	}
	t := d.templates[chosen]
	for _, other := range d.templates {
		other.uses = float32(other.uses * useDecay)
	}
	for t.uses++; chosen > 0 && t.uses > d.templates[chosen-1].uses; chosen-- {
		d.templates[chosen], d.templates[chosen-1] = d.templates[chosen-1], t
	}
	d.absorb(t, c, shift, fraction)
	return float64(c.at+shift-span/2) + 0.5 + float64(fraction+t.mainPeak())
}

// align returns a beat's highest correlation with a template, and the shift, in
// whole points and a fraction, at which it occurs.
func (d *detector) align(t *template, c candidate) (correlation float32, shift int, fraction float32) {
	var sum, products [span]float32 // for shifts from -span/2
	for n, trust := range c.trust {
		if trust == 0 || t.leads[n].beats == 0 {
			continue
		}
		slope := d.leads[n].plane(middle)
		vec.Combine(products[:], slope[c.at-span:], t.leads[n].slope[:], 1)
		scale := trust / (float32(t.leads[n].norm*norm(slope[c.at-span/2:][:span])) + tiny*tiny)
		vec.Accumulate(sum[:], scale, products[:])
	}
	best := span / 2
	for k := span/2 - slack; k <= span/2+slack; k++ {
		if sum[k] > sum[best] {
			best = k
		}
	}
	return sum[best], best - span/2, vertex(sum[best-1], sum[best], sum[best+1])
}

// absorb adds a beat to a template, in the leads that show it clearly.
func (d *detector) absorb(t *template, c candidate, shift int, fraction float32) {
	ratio := func(n int) float32 {
		if l := &d.leads[n]; c.trust[n] > 0 {
			return l.plane(envelope)[c.at] / l.level[c.at/cell].floor
		}
		return -1
	}
	var clearest float32
	for n := range d.leads {
		clearest = max(clearest, ratio(n))
	}
	start := c.at + shift - span/2
	for n := range d.leads {
		if ratio(n) < min(clearRatio, clearShare*clearest) {
			continue
		}
		l, mean := &d.leads[n], &t.leads[n]
		mean.beats = min(mean.beats+1, memory)
		x := l.signal[start+padding-1:]
		mix(&mean.signal, x, fraction, mean.beats)
		mix(&mean.slope, l.plane(middle)[start-1:], fraction, mean.beats)
		mean.norm = norm(mean.slope[:])
	}
}

// mix moves a mean of count beats toward x[1:], read a fraction of a point later.
func mix(mean *[span]float32, x []float32, fraction float32, count int) {
	f, rate := fraction, 1/float32(count)
	var shifted [span]float32
	vec.Combine(shifted[:], x, []float32{f * (f - 1) / 2, (1 - f) * (1 + f), f * (f + 1) / 2}, 1)
	before := *mean
	vec.Blend(mean[:], [][]float32{shifted[:], before[:]}, rate, 1-rate)
}

// mainPeak returns the fractional point of the template's main peak: the largest
// deflection in the first lead that usually shows it, as annotators place it.
func (t *template) mainPeak() float32 {
	most := 0
	for n := range t.leads {
		most = max(most, t.leads[n].beats)
	}
	lead := 0
	for 2*t.leads[lead].beats < most {
		lead++
	}
	x := t.leads[lead].signal[:]
	base := float32((x[0] + x[1] + x[span-2] + x[span-1]) / 4)
	largest := span / 2
	for k := span/2 - slack; k <= span/2+slack; k++ {
		if vec.Abs(x[k]-base) > vec.Abs(x[largest]-base) {
			largest = k
		}
	}
	margin := float32(overtakeEarly)
	if t.settled = t.settled || most >= settledBeats; t.settled {
		margin = overtake
	}
	if lead != t.lead || vec.Abs(x[largest]-base) > margin*t.sign*(x[t.peak]-base) {
		t.lead, t.peak, t.sign = lead, largest, 1
		if x[largest] < base {
			t.sign = -1
		}
	}
	for _, k := range [2]int{t.peak - 1, t.peak + 1} {
		if k >= span/2-slack && k <= span/2+slack && t.sign*(x[k]-x[t.peak]) > 0 {
			t.peak = k
		}
	}
	return float32(t.peak) + vertex(float32(t.sign*x[t.peak-1]), float32(t.sign*x[t.peak]), float32(t.sign*x[t.peak+1]))
}

// vertex returns where a parabola through three values peaks, from the middle one.
func vertex(left, centre, right float32) float32 {
	bend := (centre - left) + (centre - right)
	if !(bend > 0) {
		return 0
	}
	return min(max((right-left)/bend/2, -1), 1)
}

func norm(x []float32) float32 { return vec.Sqrt(exact.Energy(x)) }
