package realign

import "math"

const (
	// levels is the depth of the wavelet transform. Each halves the length.
	levels = 3
	// stretched is the length of a realigned beat.
	stretched = 256
	// warpHz is the rate of a beat that keeps its length. It is fixed so that
	// recordings at any rate compare.
	warpHz = 360
)

// ShapeLengths returns the least and the greatest length of the method's shapes.
func (m Method) ShapeLengths() (least, greatest int) {
	if m == DTW {
		return minSeconds * warpHz >> levels, maxSeconds * warpHz >> levels
	}
	return stretched >> levels, stretched >> levels
}

// Shape realigns a beat that is sampled at hz, and returns the level-3
// approximation of its biorthogonal 4.4 wavelet transform, normalised. The
// length is 32, except that DTW gives 45 values for each second of the beat.
func (m Method) Shape(beat []float32, hz float64) []float32 {
	least, greatest := m.ShapeLengths()
	n := int(math.Round(float64(len(beat)-1) / hz * warpHz))
	x := make([]float32, min(max(n, least<<levels), greatest<<levels))
	m.Resample(x, beat)
	for range levels {
		x = approximate(x)
	}
	normalise(x)
	return x
}

// lowPass is the symmetric analysis filter of the Cohen-Daubechies-Feauveau
// 9/7 wavelet (biorthogonal 4.4), from its centre outwards.
var lowPass = [...]float32{0.85269868, 0.37740286, -0.11062440, -0.02384947, 0.03782846}

// approximate returns one level of approximation coefficients. It mirrors x,
// which must be longer than the filter's half, about its end samples.
func approximate(x []float32) []float32 {
	last := len(x) - 1
	out := make([]float32, (len(x)+1)/2)
	for i := range out {
		at := 2 * i
		sum := float32(lowPass[0] * x[at])
		for k := 1; k < len(lowPass); k++ {
			sum += float32(lowPass[k] * (x[max(at-k, k-at)] + x[min(at+k, 2*last-at-k)]))
		}
		out[i] = sum
	}
	return out
}

// normalise shifts and scales x to zero mean and unit variance. A series that
// is constant but for rounding, or not finite, becomes zeros.
func normalise(x []float32) {
	var mean, variance float64
	for _, v := range x {
		mean += float64(v)
	}
	mean /= float64(len(x))
	for _, v := range x {
		d := float64(v) - mean
		variance += float64(d * d)
	}
	deviation := math.Sqrt(variance / float64(len(x)))
	if !(deviation > 1e-6*math.Abs(mean)) {
		clear(x)
		return
	}
	for i, v := range x {
		x[i] = float32((float64(v) - mean) / deviation)
	}
}
