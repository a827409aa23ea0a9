package main

import "math"

var (
	muscleLowHz, muscleHighHz = interval{3, 30}, interval{20, 200}
	motionLowHz, motionHighHz = interval{0.3, 3}, interval{1.5, 12}
	// Noise takes a new gain every holdSeconds, whose logarithm has a deviation
	// of modulation. A negative one counts as 0, for steady noise.
	modulation, holdSeconds = interval{-0.6, 1}, interval{0.15, 2}

	popEverySeconds, popRiseSeconds, popDecaySeconds = interval{0.4, 5}, interval{0.001, 0.03}, interval{0.004, 1.5}
)

// motionGain and popGain are the sizes of those kinds, beside that of muscle noise.
const motionGain, popGain = 1.5, 5

// noise adds one kind of disturbance to x, of about this standard deviation.
func (a augmenter) noise(x []float32, hz, size float64) {
	switch a.IntN(5) {
	case 0, 1: // muscle
		a.bandNoise(x, hz, size, a.logUniform(muscleLowHz), a.logUniform(muscleHighHz))
	case 2, 3: // movement of an electrode
		a.bandNoise(x, hz, motionGain*size, a.logUniform(motionLowHz), a.logUniform(motionHighHz))
	default:
		a.pops(x, hz, popGain*size)
	}
}

// bandNoise adds noise between two frequencies, steady or waxing and waning.
func (a augmenter) bandNoise(x []float32, hz, size, lowHz, highHz float64) {
	smooth, drift := pole(highHz, hz), pole(lowHz, hz)
	depth, hold := max(0, a.uniform(modulation)), int(a.logUniform(holdSeconds)*hz)
	noise := make([]float32, len(x))
	var first, second, slow, power float64
	gain, target := 1.0, 1.0
	for i := range noise {
		if i%hold == 0 {
			target = math.Exp(depth * a.NormFloat64())
		}
		gain += (target - gain) * 3 / float64(hold)
		first += smooth * (gain*a.NormFloat64() - first)
		second += smooth * (first - second)
		slow += drift * (second - slow)
		noise[i] = float32(second - slow)
		power += (second - slow) * (second - slow)
	}
	scale := float32(size / math.Sqrt(power/float64(len(x))))
	for i, v := range noise {
		x[i] += scale * v
	}
}

// pole returns the share of each new sample that a one-pole low-pass takes in.
func pole(cornerHz, hz float64) float64 { return 1 - math.Exp(-2*math.Pi*cornerHz/hz) }

// mains adds hum of 50 or 60 Hz.
func (a augmenter) mains(x []float32, hz, size float64) {
	step, phase := 2*math.Pi*float64(50+10*a.IntN(2))/hz, a.uniform(interval{0, 2 * math.Pi})
	for i := range x {
		x[i] += float32(size * math.Sin(phase+step*float64(i)))
	}
}

// pops adds the jumps of a failing contact, each of which decays.
func (a augmenter) pops(x []float32, hz, size float64) {
	every, rise := a.logUniform(popEverySeconds)*hz, 1-math.Exp(-1/(a.logUniform(popRiseSeconds)*hz))
	var jump, decay, smoothed float64
	for i := range x {
		if a.chance(1 / every) {
			jump, decay = jump+size*a.NormFloat64(), math.Exp(-1/(a.logUniform(popDecaySeconds)*hz))
		}
		jump = jump*decay + 1e-12 // never subnormal, which is slow
		smoothed += rise * (jump - smoothed)
		x[i] += float32(smoothed)
	}
}
