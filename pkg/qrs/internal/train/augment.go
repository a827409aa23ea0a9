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
	if d.chance(0.2) {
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
	}
	if d.chance(0.35) {
		d.disturb(r)
	}
	if d.chance(0.12) {
		d.silence(&r)
	}
	if d.chance(0.1) {
		d.changeGain(r)
	}
	if d.chance(0.1) {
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

// disturb adds bursts of noise: mild in all leads, or up to overwhelming in one of two.
func (d dice) disturb(r reference.Record) {
	heights := make([]float64, len(r.Leads))
	for n, x := range r.Leads {
		heights[n] = height(r, x)
	}
	victim := d.IntN(len(r.Leads))
	for range 1 + d.IntN(5) {
		start, end := d.stretch(r, 0.5, 60)
		if len(r.Leads) > 1 && d.chance(0.5) {
			d.noise(r.Leads[victim][start:end], r.Hz, heights[victim]*d.scale(0.05, 2))
			continue
		}
		size, seed, shared := d.scale(0.02, 0.2), d.Uint64(), d.chance(0.5)
		for n, x := range r.Leads {
			if !shared {
				seed++
			}
			dice{rand.New(rand.NewPCG(seed, 0))}.noise(x[start:end], r.Hz, size*heights[n]*d.between(0.4, 1.2))
		}
	}
}

// silence removes the heart from a stretch, and leaves anything from a quiet
// baseline to loud noise.
func (d dice) silence(r *reference.Record) {
	start, end := d.stretch(*r, 2, 200)
	for _, b := range r.Beats { // cut no complex in two
		if at, reach := int(b.Sample), int(0.15*r.Hz); at > start-reach && at < start+reach {
			start = min(at+reach, end)
		} else if at > end-reach && at < end+reach {
			end = max(at-reach, start)
		}
	}
	size, kind := d.scale(0.002, 2), d.Uint64()
	for _, x := range r.Leads {
		amplitude := size * height(*r, x)
		from, to := x[max(start-1, 0)], x[min(end, len(x)-1)]
		for i := range x[start:end] {
			x[start+i] = from + (to-from)*float32(i)/float32(end-start)
		}
		d.hiss(x[start:end], r.Hz, 0.002*amplitude/size, 1, 60)
		if kind%2 == 0 {
			d.hiss(x[start:end], r.Hz, amplitude, d.scale(0.05, 5), d.scale(1, 500))
		} else {
			d.noise(x[start:end], r.Hz, amplitude)
		}
	}
	dropBeats(r, start, end)
}

func dropBeats(r *reference.Record, start, end int) {
	r.Beats = slices.DeleteFunc(r.Beats, func(b ecg.Beat) bool { return int(b.Sample) >= start && int(b.Sample) < end })
}

func (d dice) changeGain(r reference.Record) {
	start, end := d.stretch(r, 4, 60)
	gain := float32(d.scale(0.05, 20))
	for _, x := range r.Leads[d.IntN(len(r.Leads)):] {
		for i, base := start, x[start]; i < end; i++ {
			x[i] = base + gain*(x[i]-base)
		}
	}
}

func (d dice) hum(r reference.Record) {
	start, end := d.stretch(r, 10, 300)
	step := 2 * math.Pi * float64(50+10*d.IntN(2)) / r.Hz
	for _, x := range r.Leads {
		size := d.scale(0.05, 2) * height(r, x)
		for i := start; i < end; i++ {
			x[i] += float32(size * math.Sin(step*float64(i)))
		}
	}
}

// lose makes stretches of one lead or of all missing.
func (d dice) lose(r *reference.Record) {
	for range 1 + d.IntN(6) {
		start, end := d.stretch(*r, 0.2, 20)
		first := d.IntN(len(r.Leads))
		for _, x := range r.Leads[first:] {
			for i := start; i < end; i++ {
				x[i] = float32(math.NaN())
			}
		}
		if first == 0 {
			dropBeats(r, start, end)
		}
	}
}
