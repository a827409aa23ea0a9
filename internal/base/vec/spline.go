package vec

import "math"

// Spline returns a table for Resample: a cubic B-spline, which interpolates and filters
// at once. Its first zero is at a period of so many samples, or of one if that is more.
// It also returns how many samples a filter needs before its position.
func Spline(period float64) (table []float32, before int) {
	knot := max(1, period)
	reach := int(math.Ceil(2 * knot))
	width := (2*reach + 7) / 8 * 8
	table, before = make([]float32, Phases*width), reach-1
	taps := make([]float64, width)
	for phase := range Phases {
		sum := 0.0
		for k := range taps {
			t := math.Abs(float64(k-before)-float64(float64(phase)/Phases)) / knot
			outer, inner := max(0, 2-t), max(0, 1-t)
			taps[k] = float64(outer*outer*outer) - float64(4*inner*inner*inner)
			sum += taps[k]
		}
		for k, tap := range taps {
			table[phase*width+k] = float32(tap / sum)
		}
	}
	return table, before
}
