package export

import (
	"fmt"
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// These are in millivolts, or in the like for a lead that is not calibrated.
const (
	// coarsestStep is the most that a lead gives up to hold its outliers, and
	// fineStep what it keeps if they must be clipped all the same.
	coarsestStep, fineStep = 0.01, 0.001
	// A window holds an ECG, and not a rail or a jolt, if its height is between these.
	lowestECG, highestECG = 0.05, 20
)

// A grid gives stored numbers from low to high their values, which are (stored + offset) / gain.
type grid struct {
	gain      float64
	offset    int64
	low, high int16
}

// A fitter returns a format's grid with that gain for the values from low to high, if it has one.
type fitter func(low, high, gain float64) (grid, bool)

// A scale says how a lead is stored.
type scale struct {
	grid
	// factor is 1, or the power of ten that brings the values within what a header can state.
	factor float64
	// calibrated is true if the values are millivolts.
	calibrated bool
	// rail is the end of the grid that is farther from the usual level.
	rail int16
	// clipped lists the stretches with samples beyond the grid.
	clipped []ecg.Span
}

// scales fits every lead into 16 bits, with a warning for each that loses by it.
func (r *record) scales(fit fitter) (all []scale, warnings []string) {
	for _, l := range r.leads {
		s, millivolt := l.scale(fit), l.millivolt()
		if n := len(s.clipped); n > 0 {
			warnings = append(warnings, fmt.Sprintf("lead %s has outliers that 16 bits cannot hold beside the ECG, the first near %.0f s; they are clipped, and annotated as such", l.name, float64(s.clipped[0].Start)/r.Hz))
		}
		if step := 1 / (s.gain * s.factor); step > 1.001*coarsestStep*millivolt {
			warnings = append(warnings, fmt.Sprintf("lead %s ranges so widely that 16 bits hold it only in steps of %.2g%s; take its fine detail from the recording itself", l.name, step, map[bool]string{true: " mV"}[l.calibrated]))
		}
		all = append(all, s)
	}
	return all, warnings
}

// millivolt returns 1, or for a lead that is not calibrated half the height of its taller windows.
func (l *lead) millivolt() float64 {
	var heights []float64
	for _, w := range l.windows {
		if w.high > w.low {
			heights = append(heights, w.height())
		}
	}
	if l.calibrated || len(heights) == 0 {
		return 1
	}
	return numeric.Quantile(heights, 0.9) / 2
}

func (w window) height() float64 { return float64(w.high) - float64(w.low) }

// bounds returns the range of the windows that are wanted, and whether there are any.
func (l *lead) bounds(wanted func(window) bool) (low, high float64, ok bool) {
	for _, w := range l.windows {
		if !wanted(w) {
			continue
		}
		if !ok {
			low, high, ok = float64(w.low), float64(w.high), true
		}
		low, high = min(low, float64(w.low)), max(high, float64(w.high))
	}
	return low, high, ok
}

// extent returns the range to store: all of the lead, unless its outliers would leave the ECG too few steps.
func (l *lead) extent() (low, high float64) {
	// A little of the 16 bits is left for rounding the limits.
	const steps = 65000
	millivolt := l.millivolt()
	low, high, _ = l.bounds(func(window) bool { return true })
	bottom, top, ok := l.bounds(func(w window) bool {
		return w.height() >= lowestECG*millivolt && w.height() <= highestECG*millivolt
	})
	if !ok || high-low <= steps*coarsestStep*millivolt {
		return low, high
	}
	margin := max(float64(highestECG*millivolt), float64((float64(steps*fineStep*millivolt)-(top-bottom))/2))
	return max(low, bottom-margin), min(high, top+margin)
}

func (l *lead) scale(fit fitter) scale {
	low, high := l.extent()
	s := scale{factor: 1, calibrated: l.calibrated}
	// The eight characters of an EDF header state neither more nor less than this.
	const least, most = 1e-3, 9e6
	size := max(-low, high)
	for size*s.factor > most {
		s.factor, s.calibrated = s.factor/10, false
	}
	for !s.calibrated && size > 0 && size*s.factor < least {
		s.factor *= 10
	}
	s.grid = finest(low*s.factor, high*s.factor, fit)

	levels := []float64{0}
	for _, w := range l.windows {
		if s.level(w.low) < float64(s.low) || s.level(w.high) > float64(s.high) {
			s.clipped = appendJoined(s.clipped, w.Span, 0)
		}
		levels = append(levels, float64(s.store(w.low))+float64(s.store(w.high)))
	}
	if s.rail = s.low; numeric.Median(levels) < float64(s.low)+float64(s.high) {
		s.rail = s.high
	}
	return s
}

// finest returns the grid of the highest gain that holds a range. Gains are round, so that
// samples in steps of 1 or 5 µV, or in whole counts, keep their very values.
func finest(low, high float64, fit fitter) grid {
	// Beyond this many steps from zero, a float32 has no digits left.
	const mostSteps = 1 << 26
	exponent := 8
	if low == high {
		exponent = 3
	}
	for ; ; exponent-- {
		for _, digit := range []float64{10, 8, 5, 4, 2} {
			if gain := digit * math.Pow10(exponent-1); max(-low, high)*gain <= mostSteps {
				if g, ok := fit(low, high, gain); ok {
					return g
				}
			}
		}
	}
}

func (s *scale) level(v float32) float64 {
	return math.RoundToEven(float64(v)*s.factor*s.gain) - float64(s.offset)
}

// store returns the stored number for a sample that is not missing.
func (s *scale) store(v float32) int16 {
	switch level := s.level(v); {
	case level < float64(s.low):
		return s.low
	case level > float64(s.high):
		return s.high
	default:
		return int16(level)
	}
}
