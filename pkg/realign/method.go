package realign

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/interp"
)

// A Method is a way to realign beats. Its value is its name in flags and files.
type Method string

// The methods.
const (
	// Linear stretches a beat evenly, by linear interpolation.
	Linear Method = "linear"
	// Spline stretches a beat evenly, by a natural cubic spline.
	Spline Method = "spline"
	// Trace is trace segmentation: it samples a beat at equal steps of its
	// accumulated change, so most samples fall in the QRS complex.
	Trace Method = "trace"
	// DTW leaves a beat its length, and warps time as it compares two.
	DTW Method = "dtw"
)

// ParseMethod returns the method of the given name.
func ParseMethod(name string) (Method, error) {
	switch m := Method(name); m {
	case Linear, Spline, Trace, DTW:
		return m, nil
	}
	return "", fmt.Errorf("unknown realignment %q: use linear, spline, trace or dtw", name)
}

// Resample fills dst with x, which must not be empty, brought to the length of
// dst. The first and last samples are kept. DTW resamples as Linear does.
func (m Method) Resample(dst, x []float32) {
	switch {
	case len(dst) < 2 || len(x) < 2:
		for i := range dst {
			dst[i] = x[0]
		}
		return
	case m == Trace:
		segmentTrace(dst, x)
	case m == Spline && len(x) > 2:
		interpolateSpline(dst, x)
	default:
		interpolateLinear(dst, x)
	}
	dst[0], dst[len(dst)-1] = x[0], x[len(x)-1]
}

// The conversions around products, here and in the rest of the package, forbid
// fused multiply-adds, which only some processors make.

func interpolateLinear(dst, x []float32) {
	step := float64(len(x)-1) / float64(len(dst)-1)
	for i := range dst {
		at := float64(float64(i) * step)
		j := min(int(at), len(x)-2)
		dst[i] = x[j] + float32(float32(at-float64(j))*(x[j+1]-x[j]))
	}
}

func interpolateSpline(dst, x []float32) {
	times, values := make([]float64, len(x)), make([]float64, len(x))
	for i, v := range x {
		times[i], values[i] = float64(i), float64(v)
	}
	var spline interp.NaturalCubic
	if err := spline.Fit(times, values); err != nil {
		panic(err) // Evenly spaced knots give a diagonally dominant system.
	}
	step := float64(len(x)-1) / float64(len(dst)-1)
	for i := range dst {
		dst[i] = float32(spline.Predict(float64(i) * step))
	}
}

// segmentTrace takes each sample of dst from where the accumulated change of x
// first reaches that sample's share of the whole.
func segmentTrace(dst, x []float32) {
	change := func(j int) float64 { return math.Abs(float64(x[j+1]) - float64(x[j])) }
	total := 0.0
	for j := range len(x) - 1 {
		total += change(j)
	}
	step := total / float64(len(dst)-1)
	j, sum := 0, 0.0
	for i := range dst {
		for ; j < len(x)-1 && sum < float64(i)*step; j++ {
			sum += change(j)
		}
		dst[i] = x[j]
	}
}
