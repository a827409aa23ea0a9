// Package rank finds the values of some rank without sorting them all, for code that does so
// in every window of a signal or among all beats of a record.
package rank

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// Quantile returns what numeric.Quantile does, and leaves x in some other order. x holds no NaN.
func Quantile(x []float32, q float64) float32 {
	if len(x) == 0 {
		return 0
	}
	const sortedBelow, fewAbove = 12, 12
	k := min(int(q*float64(len(x))), len(x)-1)
	if above := len(x) - k; above <= fewAbove && len(x) > fewAbove*above {
		return leastOfGreatest(x, above)
	}
	// The limit on the rounds bounds the time where the pivots keep falling badly.
	for rounds := 2 * bits.Len(uint(len(x))); rounds > 0 && len(x) >= sortedBelow; rounds-- {
		a, b, c := x[len(x)/4], x[len(x)/2], x[len(x)*3/4]
		pivot := max(min(a, b), min(max(a, b), c))
		below := Partition(x, pivot)
		if k < below {
			x = x[:below]
			continue
		}
		// A quantised signal has many equal values, which the pivot alone would never divide.
		upTo := below + Partition(x[below:], math.Nextafter32(pivot, float32(math.Inf(1))))
		if k < upTo {
			return pivot
		}
		x, k = x[upTo:], k-upTo
	}
	slices.Sort(x)
	return x[k]
}

// leastOfGreatest keeps the n greatest values so far in order at the front, where few others get.
func leastOfGreatest(x []float32, n int) float32 {
	greatest := x[:n]
	slices.Sort(greatest)
	least := greatest[0]
	for i := n; i < len(x); i++ {
		if v := x[i]; v > least {
			at := 0
			for ; at+1 < n && greatest[at+1] < v; at++ {
				greatest[at] = greatest[at+1]
			}
			x[i], greatest[at] = least, v
			least = greatest[0]
		}
	}
	return least
}

// Median is Quantile(x, 0.5).
func Median(x []float32) float32 { return Quantile(x, 0.5) }

// Partition moves the values below a limit to the front, and counts them.
func Partition[T cmp.Ordered](x []T, limit T) (below int) {
	for i, v := range x {
		x[i], x[below] = x[below], v
		// In this form it is compiled without a branch, which could not be predicted.
		step := 0
		if v < limit {
			step = 1
		}
		below += step
	}
	return below
}
