package detect

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
)

const (
	signedInputs = 72 // wavelet values, whose sign follows the lead's polarity
	waveInputs   = 88 // those and envelope values; measurements follow
	probeReach   = 80 // points from a candidate to its farthest probe
	// leastShapeScore is the score for shape below which context cannot save a candidate.
	leastShapeScore = -4
	// featureless is the clarity of a candidate a fifth above the floor. Below it
	// lies the ripple that steady hum leaves in the envelope.
	featureless = (1.2 - 8) / (1.2 + 8)
	// refractory is the least number of points between two beats: 175 ms.
	refractory = 21
)

// around returns the part of a plane that the probes of a point read.
func (l *lead) around(plane, at int) *[2*probeReach + 1]float32 {
	return (*[2*probeReach + 1]float32)(l.transform[plane*points+at-probeReach:])
}

// describe fills the Lead net's inputs for a point. They depend on neither the
// lead's gain nor its polarity.
func (l *lead) describe(in *[ShapeInputs]float32, at int) {
	v, height := l.level[at/cell], l.plane(envelope)[at]
	sign, slope := float32(1), l.plane(middle)
	if slope[at-3]+slope[at-2] < slope[at+2]+slope[at+3] {
		sign = -1
	}
	// The probes lie closely within the complex, and sparsely out to its neighbours.
	near, wide, slow, beside := l.around(fine, at), l.around(middle, at), l.around(coarse, at), l.around(envelope, at)
	for k := range 24 {
		in[k], in[24+k], in[48+k] = sign*near[probeReach-12+k], sign*wide[probeReach-36+3*k], sign*slow[probeReach-60+5*k]
	}
	for k := range 8 {
		in[signedInputs+2*k], in[signedInputs+2*k+1] = beside[probeReach-10-10*k], beside[probeReach+10+10*k]
	}
	vec.Squash(in[:waveInputs], height+float32(0.25*v.height()))
	*(*[ShapeInputs - waveInputs]float32)(in[waveInputs:]) = [...]float32{
		share(height, v.before/2), share(height, v.after/2), share(height, l.usual/2),
		share(height, 8*v.floor), share(v.height(), 12*v.floor), share(v.height(), l.usual/2),
		l.sharpness(at), 1,
	}
}

// sharpness compares the fine scale with the middle one around a point.
func (l *lead) sharpness(at int) float32 {
	swing := func(plane int) float32 {
		low, high, _ := vec.Range(l.plane(plane)[at-8 : at+8])
		return high - low
	}
	return 2 * share(swing(fine), swing(middle))
}

// scoreShapes gives each candidate its first score. It returns those that may
// be beats, the best one of any that lie too close together.
func (d *detector) scoreShapes(all []candidate) []candidate {
	kept, leads := all[:0], len(d.leads)
	d.trust = reuse.Resize(d.trust, leads*len(all))
	for i := range all {
		all[i].trust = d.trust[i*leads : (i+1)*leads]
	}
	for some := range slices.Chunk(all, batch) {
		for _, c := range d.scoreBatch(some) {
			if c.shape < leastShapeScore {
				continue
			}
			if d.summarise(&c); c.clarity < featureless {
				continue
			}
			if n := len(kept); n == 0 || c.at-kept[n-1].at >= refractory {
				kept = append(kept, c)
			} else if c.shape > kept[n-1].shape {
				kept[n-1] = c
			}
		}
	}
	return kept
}

// scoreBatch sets the shape and the trust of up to batch candidates. It returns, in the
// same memory, those at which a lead is live.
func (d *detector) scoreBatch(all []candidate) []candidate {
	// The rows of candidate i, one for each live lead, are those from first[i] up to first[i+1].
	var first [batch + 1]int
	live, rows := all[:0], 0
	for _, c := range all {
		for n := range d.leads {
			if l := &d.leads[n]; !l.dead[c.at] {
				l.describe((*[ShapeInputs]float32)(d.inputs[rows*ShapeInputs:]), c.at)
				rows++
			}
		}
		if rows > first[len(live)] {
			live = append(live, c)
			first[len(live)] = rows
		}
	}
	descriptions := d.nets.lead.forward(d.inputs[:rows*ShapeInputs])
	for i, c := range live {
		d.weigh(d.means[i*Hidden:][:Hidden], c, descriptions[first[i]*Hidden:])
	}
	scores := d.nets.shape.forward(d.means[:len(live)*Hidden])
	for i := range live {
		c := &live[i]
		if c.shape = scores[i*Hidden]; d.observer != nil {
			d.observer.Shape(d.sample(float64(c.at)), d.inputs[first[i]*ShapeInputs:first[i+1]*ShapeInputs], c.shape)
		}
	}
	return live
}

// weigh sets a candidate's trust from the descriptions of its live leads, and their mean by that trust.
func (d *detector) weigh(mean []float32, c candidate, descriptions []float32) {
	weights, sum := d.weights[:0], float32(0)
	for n := range d.leads {
		if c.trust[n] = 0; !d.leads[n].dead[c.at] {
			c.trust[n] = Trust(descriptions[len(weights)*Hidden:])
			weights, sum = append(weights, c.trust[n]), sum+c.trust[n]
		}
	}
	for n := range c.trust {
		c.trust[n] /= sum
	}
	for n := range weights {
		weights[n] /= sum
	}
	vec.Combine(mean, descriptions, weights, Hidden)
	d.weights = weights
}

// summarise sets a candidate's measurements.
func (d *detector) summarise(c *candidate) {
	for n, trust := range c.trust {
		l := &d.leads[n]
		v, height := l.level[c.at/cell], l.plane(envelope)[c.at]
		c.size += float32(trust * share(height, v.height()/2))
		c.usualSize += float32(trust * share(height, l.usual/2))
		c.clarity += float32(trust * share(height, 8*v.floor))
		c.sharpness += float32(trust * l.sharpness(c.at))
	}
}
