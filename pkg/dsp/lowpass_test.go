package dsp

import (
	"math"
	"testing"
)

func gainAt(taps []float32, f, hz float64) float64 {
	gain := 0.0
	for k, tap := range taps {
		gain += float64(tap) * math.Cos(2*math.Pi*f/hz*float64(k-len(taps)/2))
	}
	return gain
}

func TestLowPassMeetsItsCornerAtEveryRate(t *testing.T) {
	rates := []float64{100, 128, 250, 360, 500, 1000, 4000}
	for hz := 71.0; hz < 4000; hz *= 1.07 {
		rates = append(rates, hz)
	}
	for _, hz := range rates {
		taps := lowPass(hz)
		if g := gainAt(taps, cornerHz, hz); math.Abs(g-math.Sqrt2/2) > 0.01 {
			t.Errorf("at %.1f Hz the gain at the corner is %.3f", hz, g)
		}
		for f := 0.0; f < hz/2; f++ {
			if g := gainAt(taps, f, hz); f <= 10 && math.Abs(g-1) > 0.1 || f >= stopHz && math.Abs(g) > 0.1 {
				t.Errorf("at %.1f Hz the gain at %.0f Hz is %.3f", hz, f, g)
				break
			}
		}
	}
}
