package vec

import "math"

// Calibrate sets dst[i] to (counts[i·stride] − baseline)·scale, worked out in float64, or
// to NaN where the count is invalid. It returns the sum of the counts, which wraps around.
func Calibrate(dst []float32, counts []int32, stride int, baseline, scale float64, invalid int64) (sum int32) {
	if len(dst) == 0 {
		return 0
	}
	counts = counts[:(len(dst)-1)*stride+1]
	n := 0
	if invalid == int64(int32(invalid)) {
		n = vectorPart(len(dst), 4)
	}
	if n > 0 {
		sum = calibrateAsm(dst[:n], counts, stride, baseline, scale, int32(invalid))
	}
	for i := n; i < len(dst); i++ {
		v := counts[i*stride]
		sum += v
		if dst[i] = float32((float64(v) - baseline) * scale); int64(v) == invalid {
			dst[i] = float32(math.NaN())
		}
	}
	return sum
}
