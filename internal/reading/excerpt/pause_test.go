package excerpt

import (
	"math"
	"testing"
)

func TestOnlyAStillSignalBearsOutAPause(t *testing.T) {
	wave := func(s, at, width, height float64) float64 {
		z := (s - at) / width
		return height * math.Exp(-z*z)
	}
	for name, c := range map[string]struct {
		between func(s float64) float64
		still   bool
	}{
		"asystole":        {func(float64) float64 { return 0 }, true},
		"blocked P waves": {func(s float64) float64 { return wave(math.Mod(s, 0.8), 0.4, 0.04, 0.2) }, true},
		"baseline wander": {func(s float64) float64 { return math.Sin(s) }, true},
		"a tall T wave":   {func(s float64) float64 { return wave(s, 30.35, 0.08, 0.9) }, true},
		"a missed beat":   {func(s float64) float64 { return wave(s, 32, 0.02, 0.8) }, false},
		"flutter":         {func(s float64) float64 { return wave(s, 32, 1, 0.5) * math.Sin(2*math.Pi*5*s) }, false},
		"no signal":       {func(s float64) float64 { return 0 * math.Sqrt(math.Abs(s-32)-1) }, false},
	} {
		s := source(t, millivolts, 250, func(s float64) float64 { return wave(s, 30, 0.02, 1) + wave(s, 34, 0.02, 1) + c.between(s) })
		if still, err := s.Still(s.Samples(30), s.Samples(34)); still != c.still || err != nil {
			t.Errorf("%s: still is %t (%v)", name, still, err)
		}
	}
}
