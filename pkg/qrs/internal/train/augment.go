package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/reference"
)

// excerptSeconds fits in one block of the detector, even when slowed down.
const excerptSeconds = 85

// dice draws the random choices of training.
type dice struct{ *rand.Rand }

func (d dice) chance(p float64) bool             { return d.Float64() < p }
func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }
func (d dice) scale(low, high float64) float64   { return low * math.Pow(high/low, d.Float64()) }
func (d dice) sign() float64                     { return float64(2*d.IntN(2) - 1) }

// draw returns a real or synthetic excerpt, altered in the ways in which other
// patients, recorders and days differ from those at hand.
func draw(records []reference.Record, rng *rand.Rand) reference.Record {
	d := dice{rng}
	var r reference.Record
	if d.chance(0.25) {
		r = d.invent()
	} else {
		r = d.excerpt(records[d.IntN(len(records))])
		if d.chance(0.6) {
			r.Hz *= d.scale(0.72, 1.45) // a slower, wider heart or a faster, narrower one
		}
		if d.chance(0.3) {
			d.turn(r.Leads)
		}
	}
	if d.chance(0.25) {
		r.Leads = r.Leads[d.IntN(2):][:1]
	} else if d.chance(0.2) {
		d.addLeads(&r)
	}
	if d.chance(0.15) {
		d.record(r)
	}
	if d.chance(0.35) {
		d.disturb(r)
	}
	if d.chance(0.25) {
		d.silence(&r)
	} else if len(r.Leads) > 1 && d.chance(0.15) {
		d.unplug(r)
	}
	if d.chance(0.1) {
		d.changeGain(r)
	}
	if d.chance(0.15) {
		d.hum(r)
	}
	if d.chance(0.1) {
		d.lose(&r)
	}
	return r
}

func (d dice) excerpt(from reference.Record) reference.Record {
	n := int64(excerptSeconds * from.Hz)
	start := d.Int64N(int64(len(from.Leads[0])) - n)
	r := reference.Record{Hz: from.Hz}
	for _, x := range from.Leads {
		r.Leads = append(r.Leads, slices.Clone(x[start:start+n]))
	}
	for _, b := range from.Beats {
		if b.Sample -= start; b.Sample >= 0 && b.Sample < n {
			r.Beats = append(r.Beats, b)
		}
	}
	for _, s := range from.Flutter {
		r.Flutter = append(r.Flutter, ecg.Span{Start: s.Start - start, End: s.End - start})
	}
	return r
}

// turn replaces two leads by others in their plane.
func (d dice) turn(leads [][]float32) {
	first := d.between(0, math.Pi)
	s0, c0 := math.Sincos(first)
	s1, c1 := math.Sincos(first + d.between(0.5, 2.6))
	for i := range leads[0] {
		a, b := float64(leads[0][i]), float64(leads[1][i])
		leads[0][i], leads[1][i] = float32(c0*a+s0*b), float32(c1*a+s1*b)
	}
}

// addLeads adds one or two mixtures of the first two leads.
func (d dice) addLeads(r *reference.Record) {
	for range 1 + d.IntN(2) {
		s, c := math.Sincos(d.between(0, math.Pi))
		x := make([]float32, len(r.Leads[0]))
		for i := range x {
			x[i] = float32(c)*r.Leads[0][i] + float32(s)*r.Leads[1][i]
		}
		r.Leads = append(r.Leads, x)
	}
}

// record passes the leads through a poorer recorder, such as a patch or a chest
// strap: one with a narrow band, and perhaps too small a range.
func (d dice) record(r reference.Record) {
	smooth, drift := pole(d.scale(15, 100), r.Hz), pole(d.scale(0.3, 5), r.Hz)
	limit := d.scale(0.25, 3)
	for _, x := range r.Leads {
		fast, slow, rail := float64(x[0]), float64(x[0]), limit*height(r, x)
		for i, v := range x {
			fast += smooth * (float64(v) - fast)
			slow += drift * (fast - slow)
			x[i] = float32(min(max(fast-slow, -rail), rail))
		}
	}
}

// stretch picks a random part of an excerpt.
func (d dice) stretch(r reference.Record, leastSeconds, mostSeconds float64) (start, end int) {
	n := len(r.Leads[0])
	length := min(n, int(d.scale(leastSeconds, mostSeconds)*r.Hz))
	start = d.IntN(n - length + 1)
	return start, start + length
}

// height estimates the peak-to-peak size of a lead's complexes.
func height(r reference.Record, x []float32) float64 {
	heights := []float32{}
	for i, reach := 0, int64(0.06*r.Hz); i < len(r.Beats); i += 4 {
		part := x[max(0, r.Beats[i].Sample-reach):min(int64(len(x)), r.Beats[i].Sample+reach)]
		heights = append(heights, slices.Max(part)-slices.Min(part))
	}
	if len(heights) == 0 {
		return 1
	}
	slices.Sort(heights)
	return float64(heights[len(heights)/2])
}
