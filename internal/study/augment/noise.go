package augment

import (
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// Noise is recorded or synthetic noise, scaled to a deviation of 1 within a second.
type Noise struct{ motion, muscle, wander corpus.Record }

// NewNoise prepares noise for use.
func NewNoise(n corpus.Noise) *Noise {
	scaled := func(r corpus.Record) corpus.Record {
		r = r.Cut(0, r.Len())
		for _, x := range r.Leads {
			gain := float32(1 / r.Deviation(x))
			for i := range x {
				x[i] *= gain
			}
		}
		return r
	}
	return &Noise{scaled(n.Motion), scaled(n.Muscle), scaled(n.Wander)}
}

// SyntheticNoise returns a stand-in for the recorded noise, for training without the
// reference data: random signals in the bands of each kind, which wax and wane.
func (d Dice) SyntheticNoise() *Noise {
	const hz, seconds = 360, 600
	band := func(lowHz, highHz float64) corpus.Record {
		r := corpus.Record{Hz: hz, Leads: ecg.NewBuffer(2, hz*seconds)}
		for _, x := range r.Leads {
			gain := 1.0
			for i := range x {
				if i%(hz/2) == 0 {
					gain = d.skewed(span{0.3, 3})
				}
				x[i] = float32(gain * d.bell())
			}
			filter(x, hz, lowHz, highHz)
			filter(x, hz, lowHz, highHz)
		}
		return r
	}
	return NewNoise(corpus.Noise{Motion: band(0.7, 7), Muscle: band(5, 80), Wander: band(0.05, 0.6)})
}

// filter passes x through a one-pole low-pass and a one-pole high-pass.
func filter(x []float32, hz, lowHz, highHz float64) {
	const twoPi = 6.283185307179586
	share := func(cornerHz float64) float64 { return cornerHz / (cornerHz + hz/twoPi) }
	smooth, drift := share(highHz), share(lowHz)
	fast, slow := float64(x[0]), float64(x[0])
	for i, v := range x {
		fast += float64(smooth * (float64(v) - fast))
		slow += float64(drift * (fast - slow))
		x[i] = float32(fast - slow)
	}
}

// Sizes are deviations, in heights of a lead's complexes. The noise test has 0.18.
var (
	motionSize, muscleSize, wanderSize = span{0.04, 0.36}, span{0.02, 0.25}, span{0.02, 0.3}
	floorSize                          = span{0.003, 0.03}
	burstSeconds, calmSeconds          = span{1.5, 200}, span{3, 200}
	// noiseSpeed stretches the noise in time, and leadShare varies its size by lead.
	noiseSpeed, leadShare = span{0.7, 1.4}, span{0.6, 1.2}
)

// The shares of the bursts that are of motion and of muscle, that spare all leads but
// one, and that start and stop without a step.
const motionShare, muscleShare, oneLeadShare, smoothShare = 0.7, 0.2, 0.25, 0.7

// AddBursts adds bursts of noise to about half of r.
func (d Dice) AddBursts(r corpus.Record, n *Noise) {
	heights := heightsOf(r)
	for start := d.IntN(1 + min(r.Len()/4, int(calmSeconds.high*r.Hz))); start < r.Len(); {
		end := min(start+int(d.skewed(burstSeconds)*r.Hz), r.Len())
		source, size := n.wander, d.skewed(wanderSize)
		if kind := d.Float64(); kind < motionShare {
			source, size = n.motion, max(d.skewed(motionSize), d.skewed(motionSize))
		} else if kind < motionShare+muscleShare {
			source, size = n.muscle, d.skewed(muscleSize)
		}
		sizes, alone := make([]float64, len(heights)), -1
		if len(heights) > 1 && d.chance(oneLeadShare) {
			alone, size = d.IntN(len(heights)), size*d.skewed(span{1, 3})
		}
		for l := range sizes {
			if alone < 0 || l == alone {
				sizes[l] = size * heights[l] * d.within(leadShare)
			}
		}
		d.addNoise(r, source, start, end, sizes)
		start = end + int(d.skewed(calmSeconds)*r.Hz)
	}
}

// addFloor adds the faint noise that every recording has.
func (d Dice) addFloor(r corpus.Record, n *Noise) {
	heights := heightsOf(r)
	for _, source := range []corpus.Record{n.muscle, n.wander} {
		sizes := make([]float64, len(heights))
		for l, h := range heights {
			sizes[l] = h * d.skewed(floorSize)
		}
		d.addNoise(r, source, 0, r.Len(), sizes)
	}
}

// addNoise adds a random part of the source to a stretch of r, with a size for each lead.
func (d Dice) addNoise(r, source corpus.Record, start, end int, sizes []float64) {
	const rampSeconds = 0.4
	step, last := source.Hz/r.Hz*d.skewed(noiseSpeed), float64(source.Len()-2)
	first, swap, edge := d.within(span{0, last}), d.IntN(2), 1
	if d.chance(smoothShare) {
		edge = int(rampSeconds * r.Hz)
	}
	for l, x := range r.Leads {
		noise, gain := source.Leads[(l+swap)%len(source.Leads)], float32(sizes[l])*float32(2*d.IntN(2)-1)
		position, forward := first, step
		if l >= len(source.Leads) {
			position = d.within(span{0, last})
		}
		offset := at(noise, position)
		for i := start; i < end && gain != 0; i++ {
			v := float32(gain * (at(noise, position) - offset))
			if fromEdge := min(i-start, end-i); fromEdge < edge {
				v = float32(v * float32(ramp(float64(fromEdge), 0, float64(edge))))
			}
			x[i] += v
			if position+forward < 0 || position+forward > last {
				forward = -forward
			}
			position += forward
		}
	}
}

func heightsOf(r corpus.Record) []float64 {
	heights := make([]float64, len(r.Leads))
	for l, x := range r.Leads {
		heights[l] = r.Height(x)
	}
	return heights
}
