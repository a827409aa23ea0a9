package beat

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

const (
	// alignStepSeconds is the grid on which a QRS complex is located.
	alignStepSeconds = 0.008
	// Slopes are taken within alignReachSteps of the mark, and count up to
	// taperSteps from the centre: that holds a wide complex but no T wave.
	alignReachSteps, taperSteps = 22, 15
	// mostShiftSteps is the farthest that the centre may lie from the mark.
	mostShiftSteps = 9
	// alignRounds is how often the taper moves to the centre found so far.
	alignRounds = 3
	// leastVarianceSteps2 gives a spike or a flat lead a width above 0.
	leastVarianceSteps2 = 0.15
)

// locate returns the centre and the width of a QRS complex as the mean and the
// deviation in time of the energy of its slopes. Unlike the peak that an
// annotator or a detector picks, they vary little among beats of one shape.
func locate(w dsp.Window, lead int) (centreSeconds float64, widthSeconds float32) {
	const step, reach = alignStepSeconds, alignReachSteps
	var x [2*reach + 3]float32
	w.Sample(x[:], lead, -(reach+1)*step, step)
	var slopes [2*reach + 1]float32
	for k := range slopes {
		slopes[k] = exact.Square(x[k+2] - x[k])
	}
	var shift, variance float32
	for range alignRounds {
		var mass, first, second float32
		from, to := max(int(shift)+reach-taperSteps, 0), min(int(shift)+reach+taperSteps, 2*reach)
		at := float32(from - reach)
		for _, slope := range slopes[from : to+1] {
			offset := at - shift
			taper := taperSteps*taperSteps - exact.Square(offset)
			if at++; taper < 0 { // only at the ends, so a branch is faster than max
				taper = 0
			}
			e := float32(slope * taper)
			mass, first, second = mass+e, first+float32(e*offset), second+float32(e*exact.Square(offset))
		}
		if !(mass > 0 && vec.Finite(mass+second)) {
			break
		}
		shift, variance = max(-mostShiftSteps, min(shift+first/mass, mostShiftSteps)), second/mass
	}
	return float64(float64(shift) * step), step * vec.Sqrt(variance+leastVarianceSteps2)
}
