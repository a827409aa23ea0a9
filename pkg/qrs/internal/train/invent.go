package main

import (
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/reference"
)

// A bump is a Gaussian wave: its time and width in seconds, and its height in two leads.
type bump struct {
	at, width float64
	height    [2]float64
}

// invent returns a synthetic excerpt with what the real records lack: pacing,
// tall T waves, extreme rates, heart block and standstill.
func (d dice) invent() reference.Record {
	r := reference.Record{Hz: []float64{100, 128, 200, 250, 360}[d.IntN(5)]}
	r.Leads = ecg.NewBuffer(2, int(excerptSeconds*r.Hz))
	rr := d.scale(0.19, 2.8)
	qt := min(d.between(0.22, 0.34)*math.Sqrt(rr), 0.42)
	wide := d.chance(0.3)
	usual, ectopic := d.complex(wide, qt), d.complex(d.chance(0.8), qt)
	p := bump{-d.between(0.12, 0.24) * min(1, 0.4+rr), d.between(0.016, 0.032), d.heights(d.scale(0.04, 0.28))}
	if rr > 0.45 && d.chance(0.3) {
		usual, wide = append(d.complex(true, qt), d.spike(d.between(0.04, 0.09), r.Hz)), true
	}
	if rr > 0.45 && d.chance(0.2) {
		usual, wide = append(usual, d.spike(d.between(0.17, 0.32), r.Hz)), true // a paced atrium
	}
	blocked, irregular, ectopy := d.chance(0.2), d.scale(0.005, 0.25), max(0, d.between(-0.2, 0.4))
	pauses, fast := max(0, d.between(-0.06, 0.08)), 0

	for t := d.between(0.05, 1); t < excerptSeconds-0.05; {
		waves, next, label := usual, rr*math.Exp(irregular*d.NormFloat64()), ecg.Label('N')
		if wide || fast > 0 {
			label = 'Q' // more than a P wave comes before its peak
		}
		if fast > 0 {
			waves, fast = ectopic, fast-1
		} else if !blocked {
			add(r, t, 1, p)
		}
		add(r, t, 1+0.06*d.NormFloat64(), waves...)
		r.Beats = append(r.Beats, ecg.Beat{Sample: int64(t * r.Hz), Label: label})
		if fast == 0 && d.chance(ectopy) {
			fast = int(d.scale(1, 2.5) * math.Pow(d.scale(1, 3), 2*d.Float64()))
		}
		if fast > 0 {
			next = min(rr, qt+d.between(0.06, 0.25))
		} else if d.chance(pauses) {
			next, fast = d.scale(2, 20), d.IntN(2) // the ventricles may escape
		}
		t += max(next, 0.19, qt+0.07)
	}
	for t, pp := 0.0, d.between(0.2, 1.1); blocked && t < excerptSeconds; t += pp {
		add(r, t, 1, p)
	}
	size := d.scale(0.0005, 0.04)
	for _, x := range r.Leads {
		d.hiss(x, r.Hz, size, 0.5, d.scale(10, 200))
		d.hiss(x, r.Hz, d.scale(0.005, 0.3), 0.05, 0.3)
	}
	return r
}

func (d dice) heights(size float64) [2]float64 {
	return [2]float64{size * d.sign() * d.between(0.6, 1), size * d.sign() * d.between(0.3, 1)}
}

// complex draws a QRS complex and its T wave, which may be the taller.
func (d dice) complex(wide bool, qt float64) []bump {
	width, size := d.scale(0.006, 0.015), d.scale(0.8, 1.3)
	if wide {
		width, size = min(d.between(0.016, 0.036), qt/6), d.scale(0.8, 2.2)
	}
	main := d.heights(size)
	waves := []bump{{0, width, main}}
	for _, side := range []float64{-1, 1} {
		waves = append(waves, bump{
			side * min(width*d.between(1.8, 3.2), 0.07), width * d.between(0.7, 1.2),
			[2]float64{-main[0] * d.between(-0.2, 1) * d.Float64(), -main[1] * d.between(-0.2, 1) * d.Float64()},
		})
	}
	t := bump{qt, max(d.between(0.028, 0.07)*min(1, qt/0.22), 1.7*width), d.heights(size * d.scale(0.12, 1.8))}
	return append(waves, t)
}

// spike draws a pacing pulse, which a recorder widens to about a sample.
func (d dice) spike(secondsEarly, hz float64) bump {
	return bump{-secondsEarly, max(d.between(0.001, 0.003), d.between(0.2, 0.55)/hz), d.heights(d.scale(0.3, 4))}
}

func add(r reference.Record, seconds, gain float64, waves ...bump) {
	for _, w := range waves {
		centre, width := (seconds+w.at)*r.Hz, w.width*r.Hz
		for i := max(0, int(centre-4*width)); i < min(len(r.Leads[0]), int(centre+4*width)+2); i++ {
			z := (float64(i) - centre) / width
			v := gain * math.Exp(-z*z/2)
			r.Leads[0][i] += float32(v * w.height[0])
			r.Leads[1][i] += float32(v * w.height[1])
		}
	}
}
