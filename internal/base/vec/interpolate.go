package vec

import "math"

// A Grid is evenly spaced times, and where they lie among the samples of a signal.
type Grid struct {
	// Point i has the time Start + (First+i)·Step, and time t lies at Origin + t·Hz.
	First, Start, Step, Origin, Hz float64
}

// At returns where point i lies.
func (g *Grid) At(i int) float64 {
	return g.Origin + float64((g.Start+float64((g.First+float64(i))*g.Step))*g.Hz)
}

// Interpolate sets dst[i] to the value of x at zero+g.At(i), on the straight line between
// the samples on each side. It does nothing and returns false unless x has all of those.
func Interpolate(dst, x []float32, zero int, g *Grid) bool {
	inside := func(at float64) bool { return at > float64(-zero) && at < float64(len(x)-1-zero) }
	if len(x) > math.MaxInt32 || !inside(g.At(0)) || !inside(g.At(len(dst)-1)) {
		return false
	}
	if useAsm && len(dst) >= 4 {
		interpolateAsm(dst, x, zero, g.First, g.Start, g.Step, g.Origin, g.Hz)
		return true
	}
	for i := range dst {
		at := g.At(i)
		below := math.Floor(at)
		k := zero + int(below)
		dst[i] = x[k] + float32(float32(at-below)*(x[k+1]-x[k]))
	}
	return true
}
