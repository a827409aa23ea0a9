package excerpt

import "math"

// baselineReachSeconds puts the filter's 3 dB point at 0.3 Hz. The medians of
// dsp.Clean are not used: they bend the ST segment and T wave of a wide beat,
// which is what the expert has to judge.
const baselineReachSeconds = 1.0

func missing(v float32) bool { return math.IsNaN(float64(v)) }

// withoutBaseline subtracts a moving average taken twice: a linear high-pass
// with no phase shift. The result lacks 2*reach samples at each end.
func withoutBaseline(x []float32, reach int) []float32 {
	out := movingAverage(movingAverage(x, reach), reach)
	for i, baseline := range out {
		out[i] = x[i+2*reach] - baseline
	}
	return out
}

// movingAverage returns the mean of the values present in each window of
// 2*reach+1 samples that fits in x.
func movingAverage(x []float32, reach int) []float32 {
	out := make([]float32, len(x)-2*reach)
	var sum, n float64
	for i, v := range x {
		if !missing(v) {
			sum, n = sum+float64(v), n+1
		}
		first := i - 2*reach
		if first < 0 {
			continue
		}
		if n == 0 {
			sum = 0 // so that the mean is NaN, whatever rounding has left
		}
		out[first] = float32(sum / n)
		if !missing(x[first]) {
			sum, n = sum-float64(x[first]), n-1
		}
	}
	return out
}

// thin keeps, in place, the one of every step values that is farthest from
// the baseline, so that R waves and pacing spikes keep their height.
func thin(x []float32, step int) []float32 {
	kept := x[:0]
	for i, v := range x {
		if last := len(kept) - 1; i%step == 0 {
			kept = append(kept, v)
		} else if v*v > kept[last]*kept[last] {
			kept[last] = v
		}
	}
	return kept
}
