package relative

import (
	"math"
	"slices"
)

// tiny keeps quotients finite. Leads are scaled to a QRS energy of 1.
const tiny = 1e-9

// contrast compares two sizes. It is close to half the logarithm of their
// ratio, but stays between -1 and 1.
func contrast(a, b float32) float32 { return (a - b) / (a + b + tiny) }

// rootContrast compares two energies by their amplitudes.
func rootContrast(a, b float32) float32 { return contrast(sqrt(a), sqrt(b)) }

// cosine is the likeness of two waves, from their product and energies.
func cosine(ab, aa, bb float32) float32 { return ab / (sqrt(aa*bb) + tiny) }

// squash maps all numbers into (-1, 1), and scale to one half.
func squash(x, scale float32) float32 { return x / (abs(x) + scale) }

// bound keeps x between -limit and limit. It takes NaN, which only amplitudes
// that overflow give, as 0.
func bound(x, limit float32) float32 {
	switch {
	case abs(x) <= limit:
		return x
	case x > 0:
		return limit
	case x < 0:
		return -limit
	}
	return 0
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(max(x, 0)))) }
func abs(x float32) float32  { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

func dot(a, b []float32) float32 {
	var sum float32
	b = b[:len(a)]
	for i, v := range a {
		sum += float32(v * b[i])
	}
	return sum
}

// distance returns the energy of a-b.
func distance(a, b []float32) float32 {
	var sum float32
	b = b[:len(a)]
	for i, v := range a {
		sum += float32((v - b[i]) * (v - b[i]))
	}
	return sum
}

// approach moves mean by a share of the way to x.
func approach(mean, x []float32, share float32) {
	x = x[:len(mean)]
	for i, m := range mean {
		mean[i] = m + float32(share*(x[i]-m))
	}
}

// quantile estimates a quantile from at most a few hundred evenly spread
// values. It skips those that are negative, and is 0 if none is left.
func quantile(n int, q float32, value func(i int) float32) float32 {
	const most = 256
	picked := make([]float32, 0, most)
	for k := range min(n, most) {
		if v := value(k * n / min(n, most)); v >= 0 {
			picked = append(picked, v)
		}
	}
	if len(picked) == 0 {
		return 0
	}
	slices.Sort(picked)
	return picked[int(q*float32(len(picked)))]
}

// absent stands for a value that sliding and quantile skip.
const absent = -1

// sliding returns, for each i, a quantile of x[i-reach : i+reach+1]. It skips
// negative values, and is absent where fewer than three are left.
func sliding(x []float32, reach int, q float32) []float32 {
	out := make([]float32, len(x))
	sorted := make([]float32, 0, 2*reach+2)
	for i := -reach; i < len(x); i++ {
		if j := i + reach; j < len(x) && x[j] >= 0 {
			sorted = slices.Insert(sorted, rank(sorted, x[j]), x[j])
		}
		if j := i - reach - 1; j >= 0 && x[j] >= 0 {
			at := rank(sorted, x[j])
			sorted = append(sorted[:at], sorted[at+1:]...)
		}
		if i < 0 {
			continue
		}
		if out[i] = absent; len(sorted) >= 3 {
			out[i] = sorted[int(q*float32(len(sorted)))]
		}
	}
	return out
}

// rank counts the sorted values below v, none of them negative. It compares
// their bits, without a branch for the processor to mispredict.
func rank(sorted []float32, v float32) int {
	at, bits := 0, int(math.Float32bits(v))
	for n := len(sorted); n > 0; n /= 2 {
		below := (int(math.Float32bits(sorted[at+(n-1)/2])) - bits) >> 31
		at += (n + 1) / 2 & below
	}
	return at
}

// or returns x, or otherwise if x is absent.
func or(x, otherwise float32) float32 {
	if x < 0 {
		return otherwise
	}
	return x
}

// near returns x[i], or the value at the end that i lies beyond.
func near(x []float32, i int) float32 { return x[max(0, min(i, len(x)-1))] }
