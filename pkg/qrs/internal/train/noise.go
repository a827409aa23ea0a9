package main

import "math"

// noise adds one kind of disturbance to x, of about this standard deviation.
func (d dice) noise(x []float32, hz, size float64) {
	switch d.IntN(5) {
	case 0, 1: // muscle
		d.hiss(x, hz, size, d.scale(3, 30), d.scale(20, 200))
	case 2, 3: // movement of an electrode
		d.hiss(x, hz, 1.5*size, d.scale(0.3, 3), d.scale(1.5, 12))
	default:
		d.pops(x, hz, 5*size)
	}
}

// hiss adds noise between two frequencies, steady or waxing and waning.
func (d dice) hiss(x []float32, hz, size, lowHz, highHz float64) {
	smooth, drift := pole(highHz, hz), pole(lowHz, hz)
	depth, hold := max(0, d.between(-0.6, 1)), int(d.scale(0.15, 2)*hz)
	noise := make([]float32, len(x))
	var first, second, slow, power float64
	gain, target := 1.0, 1.0
	for i := range noise {
		if i%hold == 0 {
			target = math.Exp(depth * d.NormFloat64())
		}
		gain += (target - gain) * 3 / float64(hold)
		first += smooth * (gain*d.NormFloat64() - first)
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
func (d dice) mains(x []float32, hz, size float64) {
	step, phase := 2*math.Pi*float64(50+10*d.IntN(2))/hz, d.between(0, 2*math.Pi)
	for i := range x {
		x[i] += float32(size * math.Sin(phase+step*float64(i)))
	}
}

// pops adds the jumps of a failing contact, each of which decays.
func (d dice) pops(x []float32, hz, size float64) {
	every, rise := d.scale(0.4, 5)*hz, 1-math.Exp(-1/(d.scale(0.001, 0.03)*hz))
	var jump, decay, smoothed float64
	for i := range x {
		if d.chance(1 / every) {
			jump, decay = jump+size*d.NormFloat64(), math.Exp(-1/(d.scale(0.004, 1.5)*hz))
		}
		jump = jump*decay + 1e-12 // never subnormal, which is slow
		smoothed += rise * (jump - smoothed)
		x[i] += float32(smoothed)
	}
}
