package ecgtext

import (
	"math"
	"slices"
)

// straighten makes one rising scale of a column of numbers that turns over in
// a way that only its values show, and sets the reader to do the same.
func (t *timing) straighten() {
	if t.column.kind != numbers || len(t.values) < 2 {
		return
	}
	if t.packed = packsClock(t.values); !t.packed {
		t.period = counterPeriod(t.values)
	}
	if t.packed || t.period > 0 {
		again := t.rewound()
		for i, v := range t.values {
			t.values[i] = again.follow(v)
		}
	}
}

// counterPeriod returns the range of a row counter that starts again and
// again, as one of 4 or 8 bits does; or 0.
func counterPeriod(values []float64) float64 {
	period, steps := slices.Max(values)-slices.Min(values)+1, differences(values)
	turns := count(steps, func(d float64) bool { return d == 1-period })
	if turns < 3 || 10*turns < 8*count(steps, func(d float64) bool { return d < 0 }) ||
		10*(turns+count(steps, func(d float64) bool { return d == 1 })) < 9*len(steps) {
		return 0
	}
	return period
}

// packsClock reports whether times go from 143059.996 to 143100.000, as a clock
// without colons does.
func packsClock(values []float64) bool {
	minutes := 0
	for i, v := range values {
		if v < 0 || v >= 240000 || math.Mod(v, 100) >= 60 || math.Mod(v, 10000) >= 6000 {
			return false
		}
		if i > 0 && math.Mod(values[i-1], 100) >= 59 && math.Mod(v, 100) < 1 && math.Floor(v/100) != math.Floor(values[i-1]/100) {
			minutes++
		}
	}
	return minutes > 0
}

// subsecond reports whether a column holds only the part of the time below a
// second, beside another that holds the rest.
func (t *timing) subsecond() bool {
	falls := count(differences(t.values), func(d float64) bool { return d*t.unit < -0.5 })
	return falls > 0 && (slices.Max(t.values)-slices.Min(t.values))*t.unit <= 1
}
