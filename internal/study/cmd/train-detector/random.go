package main

import (
	"math"
	"math/rand/v2"
)

// An augmenter makes and alters excerpts at random.
type augmenter struct{ *rand.Rand }

// An interval is the range of a random choice.
type interval struct{ low, high float64 }

func (a augmenter) chance(p float64) bool { return a.Float64() < p }

func (a augmenter) uniform(i interval) float64 { return i.low + (i.high-i.low)*a.Float64() }

func (a augmenter) logUniform(i interval) float64 { return i.low * math.Pow(i.high/i.low, a.Float64()) }

func (a augmenter) sign() float64 { return float64(2*a.IntN(2) - 1) }
