package clock

import "math"

// orStated returns the fit at any stated rate in place of the best one, if a computer's stamps are too few to deny it.
// Among few packets, one that is late passes for a gap at a rate that is a little too high.
func (f *fitter) orStated(best Result, stated float64) Result {
	const mostPackets, mostOff = 300, 0.15
	if stated == 0 || f.packets > mostPackets || best.Hz == 0 {
		return best
	}
	r := f.explain(stated)
	if r.Exact || r.Senseless || r.gaps > best.gaps || !(math.Abs(r.Hz/stated-1) <= min(r.Doubt, mostOff)) {
		return best
	}
	r.Hz = stated
	return r
}
