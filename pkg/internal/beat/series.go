package beat

import (
	"math"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// grainBeats is the fewest beats that are worth a goroutine.
const grainBeats = 8192

// Ranges covers the beats below n with calls of work, perhaps at once. The
// outcome must not depend on where the ranges are cut.
func Ranges(n int, work func(start, end int)) { parallel.Ranges(n, grainBeats, work) }

// Each calls do for each i below n, in any order and perhaps at once.
func Each(n int, do func(i int)) {
	Ranges(n, func(start, end int) {
		for i := start; i < end; i++ {
			do(i)
		}
	})
}

// Series returns value(i) for each i below n, computed as by Each.
func Series(n int, value func(i int) float32) []float32 {
	x := make([]float32, n)
	Each(n, func(i int) { x[i] = value(i) })
	return x
}

// Absent stands for a beat without a value, in a series that is otherwise not
// negative. Quantile and MovingQuantile skip it, like any negative value.
const Absent = -1

// Or returns x, or otherwise if x is Absent.
func Or(x, otherwise float32) float32 {
	if x < 0 {
		return otherwise
	}
	return x
}

// Sample returns a stratified sample of at most most numbers below n, in order.
// Unlike every k-th beat, it cannot fall into step with bigeminy.
func Sample(n, most int) []int {
	picked := make([]int, min(n, most))
	for k := range picked {
		picked[k] = stratified(k, len(picked), n)
	}
	return picked
}

// stratified picks a number from the k-th of count equal parts of those below n.
func stratified(k, count, n int) int {
	const goldenRatio = 0x9e3779b9 // the multiplier of Fibonacci hashing
	from, to := k*n/count, (k+1)*n/count
	return from + int(uint32(k)*goldenRatio>>8)%(to-from)
}

// Quantile estimates a quantile of n values from a Sample of them. It skips
// negative values, and is 0 if none is left. It calls value in order.
func Quantile(n int, q float64, value func(i int) float32) float32 {
	const sampleBeats = 2048 // that gives a rank to about 1%
	return sampleQuantile(make([]float32, min(n, sampleBeats)), stratified, n, q, value)
}

// sampleQuantile takes a quantile of as many of n values as room holds.
func sampleQuantile(room []float32, pick func(k, count, n int) int, n int, q float64, value func(i int) float32) float32 {
	present := 0
	for k := range room {
		if v := value(pick(k, len(room), n)); v >= 0 {
			room[present] = v
			present++
		}
	}
	return numeric.Quantile(room[:present], q)
}

// MovingMedian returns, for each i, the median of x[i-reach : i+reach+1], with
// x mirrored at its ends. x is not empty and holds no NaN, and the reach is at
// most 15.
func MovingMedian(x []float32, reach int) []float32 {
	last := len(x) - 1
	padded := make([]float32, len(x)+2*reach)
	copy(padded[reach:], x)
	for k := 1; k <= reach; k++ {
		padded[reach-k], padded[reach+last+k] = x[min(k, last)], x[max(last-k, 0)]
	}
	medians := make([]float32, len(x))
	vec.Median(medians, padded, 2*reach+1)
	return medians
}

// MovingQuantile returns, for each i, a quantile of x[i-reach : i+reach+1], cut
// short at the ends of x. It skips negative values, and is Absent where fewer
// than three are left. q is below 1, and x holds no negative zero.
func MovingQuantile(x []float32, reach int, q float64) []float32 {
	const leastValues = 3
	out := make([]float32, len(x))
	// What is absent sorts last, and does not count.
	absent, width := float32(math.Inf(1)), 2*reach+1
	sorted, count := vec.NewSorted(width), 0
	for j := range len(x) + reach {
		oldest, newest := absent, absent
		if j >= width && x[j-width] >= 0 {
			oldest, count = x[j-width], count-1
		}
		if j < len(x) && x[j] >= 0 {
			newest, count = x[j], count+1
		}
		sorted.Replace(oldest, newest)
		if i := j - reach; i >= 0 {
			if out[i] = Absent; count >= leastValues {
				out[i] = sorted.At(int(q * float64(count)))
			}
		}
	}
	return out
}
