package detect

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/vec"
)

const (
	signedInputs = 72 // wavelet values, whose sign follows the lead's polarity
	waveInputs   = 88 // those and envelope values; measurements follow
	// doubtful is the verdict on shape below which context cannot save a candidate.
	doubtful = -4
	// refractory is the least number of points between two beats: 175 ms.
	refractory = 21
)

// probes lists where in a lead's transform, relative to a candidate, the wave
// inputs lie: closely within the complex, and sparsely out to its neighbours.
var probes = func() (at [waveInputs]int) {
	for k := range 24 {
		at[k] = fine*points + k - 12
		at[24+k] = middle*points + 3*(k-12)
		at[48+k] = coarse*points + 5*(k-12)
	}
	for k := range 8 {
		at[signedInputs+2*k] = envelope*points - 10*(k+1)
		at[signedInputs+2*k+1] = envelope*points + 10*(k+1)
	}
	return at
}()

// describe fills the Lead net's inputs for a point. They depend on neither the
// lead's gain nor its polarity.
func (l *lead) describe(in *[ShapeInputs]float32, at int) {
	v, height := l.level[at/cell], l.plane(envelope)[at]
	sign, slope := float32(1), l.plane(middle)
	if slope[at-3]+slope[at-2] < slope[at+2]+slope[at+3] {
		sign = -1
	}
	for k, offset := range probes[:signedInputs] {
		in[k] = sign * l.transform[at+offset]
	}
	for k := signedInputs; k < waveInputs; k++ {
		in[k] = l.transform[at+probes[k]]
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

// judgeShapes gives each candidate its first verdict. It returns those that may
// be beats, the best one of any that lie too close together.
func (d *detector) judgeShapes(all []candidate) []candidate {
	kept, leads := all[:0], len(d.leads)
	d.trust = slices.Grow(d.trust[:0], leads*len(all))[:leads*len(all)]
	for i, c := range all {
		c.trust = d.trust[i*leads : (i+1)*leads]
		if !d.judgeShape(&c) || c.shape < doubtful {
			continue
		}
		d.summarise(&c)
		if n := len(kept); n == 0 || c.at-kept[n-1].at >= refractory {
			kept = append(kept, c)
		} else if c.shape > kept[n-1].shape {
			kept[n-1] = c
		}
	}
	return kept
}

// judgeShape sets a candidate's shape and trust. It fails if every lead is dead.
func (d *detector) judgeShape(c *candidate) bool {
	live, sum := 0, float32(0)
	for n := range d.leads {
		if c.trust[n] = 0; d.leads[n].dead[c.at] {
			continue
		}
		in := (*[ShapeInputs]float32)(d.inputs[live*ShapeInputs:])
		d.leads[n].describe(in, c.at)
		description := d.model.Lead.Apply(d.scratch.lead, in[:])
		copy(d.descriptions[live*Hidden:], description)
		c.trust[n] = Trust(description)
		d.weights[live] = c.trust[n]
		live, sum = live+1, sum+c.trust[n]
	}
	if live == 0 {
		return false
	}
	for n := range c.trust {
		c.trust[n] /= sum
		d.weights[n] /= sum
	}
	var mean [Hidden]float32
	vec.Combine(mean[:], d.descriptions, d.weights[:live], Hidden)
	c.shape = d.model.Shape.Apply(d.scratch.shape, mean[:])[0]
	if d.watch != nil {
		d.watch.Shape(d.sample(float64(c.at)), d.inputs[:live*ShapeInputs], c.shape)
	}
	return true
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
