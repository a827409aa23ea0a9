// Package augment makes recordings to learn from: real ones as another recorder on
// another day might have made them, and synthetic ones that are spliced from a real
// patient's waves to another rhythm. A hundred patients are too few as they are.
//
// Products are converted before they are added, and package math serves only for
// roots, so that every processor makes the same samples.
package augment

import (
	"math"
	"math/rand/v2"
)

// Dice make the random choices.
type Dice struct{ *rand.Rand }

// A span is the range of a random choice.
type span struct{ low, high float64 }

func (d Dice) chance(p float64) bool { return d.Float64() < p }

func (d Dice) within(s span) float64 {
	return s.low + float64(float64(d.Float64())*(s.high-s.low))
}

// skewed draws from a positive span, about as often from each octave.
func (d Dice) skewed(s span) float64 {
	v := d.within(span{root4(root4(s.low)), root4(root4(s.high))})
	for range 4 {
		v = float64(v * v)
	}
	return v
}

// bell draws a value of about a standard normal distribution.
func (d Dice) bell() float64 {
	either := span{-1, 1}
	return d.within(either) + d.within(either) + d.within(either)
}

// near draws a factor of about 1, with this deviation.
func (d Dice) near(deviation float64) float64 { return 1 + float64(deviation*d.bell()) }

// direction draws a unit vector.
func (d Dice) direction(n int) []float64 {
	v, square := make([]float64, n), 1e-12
	for i := range v {
		v[i] = d.bell()
		square += float64(v[i] * v[i])
	}
	for i := range v {
		v[i] /= math.Sqrt(square)
	}
	return v
}

func root4(x float64) float64 { return math.Sqrt(math.Sqrt(x)) }

// ramp rises smoothly from 0 at from to 1 at to, which may be the smaller.
func ramp(x, from, to float64) float64 {
	u := (x - from) / (to - from)
	if u <= 0 {
		return 0
	}
	if u >= 1 {
		return 1
	}
	return float64(u * u * float64(3-float64(u+u)))
}

// wave is close to the sine of so many turns, which are not negative.
func wave(turns float64) float64 {
	u := float64(2*(turns-math.Floor(turns))) - 1
	return float64(-4 * u * (1 - math.Abs(u)))
}

// at interpolates x at a position, and is 0 outside it.
func at(x []float32, position float64) float32 {
	i := int(position)
	if position < 0 || i+1 >= len(x) {
		return 0
	}
	return x[i] + float32(float32(position-float64(i))*(x[i+1]-x[i]))
}
