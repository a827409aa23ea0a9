package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/reference"
)

// disturb adds bursts of noise: mild in all leads, or up to overwhelming in one of several.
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
// baseline to loud noise; or only the ventricles, and leaves the P waves.
func (d dice) silence(r *reference.Record) {
	start, end := d.stretch(*r, 2, 200)
	size, kind, blocked := d.scale(0.002, 20), d.Float64(), d.chance(0.3)
	if blocked {
		start, end = d.stretch(*r, 2, 40)
		size = d.scale(0.001, 0.02)
	}
	for _, b := range r.Beats { // cut no complex in two
		if at, reach := int(b.Sample), int(0.15*r.Hz); at > start-reach && at < start+reach {
			start = min(at+reach, end)
		} else if at > end-reach && at < end+reach {
			end = max(at-reach, start)
		}
	}
	for _, x := range r.Leads {
		before, tall := slices.Clone(x), height(*r, x)
		d.erase(x, start, end, r.Hz, tall)
		if blocked {
			restorePWaves(*r, x, before, start, end)
		}
		switch {
		case kind < 0.1:
			d.mains(x[start:end], r.Hz, size*tall)
		case kind < 0.55:
			d.hiss(x[start:end], r.Hz, size*tall, d.scale(0.05, 5), d.scale(1, 500))
		default:
			d.noise(x[start:end], r.Hz, size*tall)
		}
	}
	dropBeats(r, start, end)
}

// erase replaces a stretch by a line, with the faint hiss of an amplifier.
func (d dice) erase(x []float32, start, end int, hz, tall float64) {
	from, to := x[max(start-1, 0)], x[min(end, len(x)-1)]
	for i := range x[start:end] {
		x[start+i] = from + (to-from)*float32(i)/float32(end-start)
	}
	d.hiss(x[start:end], hz, 0.002*tall, 1, 60)
}

// restorePWaves adds to an erased stretch what came before its normal beats,
// where no T wave is in the way.
func restorePWaves(r reference.Record, x, before []float32, start, end int) {
	for n := 1; n < len(r.Beats); n++ {
		b := r.Beats[n]
		from, to := int(b.Sample)-int(0.28*r.Hz), int(b.Sample)-int(0.075*r.Hz)
		if b.Label != 'N' || from < start || int(b.Sample) >= end || float64(b.Sample-r.Beats[n-1].Sample) < 0.6*r.Hz {
			continue
		}
		for i := from; i < to; i++ {
			x[i] += before[i] - before[from] - (before[to]-before[from])*float32(i-from)/float32(to-from)
		}
	}
}

// unplug takes the heart out of some of the leads, as a loose electrode does.
func (d dice) unplug(r reference.Record) {
	start, end := d.stretch(r, 3, 200)
	size := d.scale(0.001, 2)
	for _, n := range d.Perm(len(r.Leads))[:1+d.IntN(len(r.Leads)-1)] {
		x := r.Leads[n]
		tall := height(r, x)
		d.erase(x, start, end, r.Hz, tall)
		if d.chance(0.3) {
			d.mains(x[start:end], r.Hz, tall*d.scale(0.1, 5))
		} else {
			d.noise(x[start:end], r.Hz, size*tall)
		}
	}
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
	for _, x := range r.Leads {
		d.mains(x[start:end], r.Hz, d.scale(0.05, 2)*height(r, x))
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
