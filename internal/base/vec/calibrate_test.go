package vec

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestCalibrate(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, stride := rapid.IntRange(1, 40).Draw(t, "n"), rapid.IntRange(1, 13).Draw(t, "stride")
		counts := rapid.SliceOfN(rapid.Int32(), (n-1)*stride+1, (n-1)*stride+1).Draw(t, "counts")
		baseline, scale := rapid.Float64Range(-2000, 2000).Draw(t, "baseline"), rapid.Float64Range(-3, 3).Draw(t, "scale")
		// No count has a value beyond 32 bits.
		invalid := int64(rapid.SampledFrom(counts).Draw(t, "invalid")) + rapid.Int64Range(0, 1).Draw(t, "beyond")<<32
		var want int32
		for i := range n {
			want += counts[i*stride]
		}
		check(t, n, func(dst []float32) {
			if sum := Calibrate(dst, counts, stride, baseline, scale, invalid); sum != want {
				t.Fatalf("assembly %v: the sum is %d, want %d", useAsm, sum, want)
			}
			for i, v := range dst {
				if math.Float32bits(v) == math.Float32bits(float32(math.NaN())) {
					dst[i] = float32(math.Inf(1)) // which check can compare
				}
			}
		}, func(i int) float32 {
			if int64(counts[i*stride]) == invalid {
				return float32(math.Inf(1))
			}
			return float32((float64(counts[i*stride]) - baseline) * scale)
		})
	})
}
