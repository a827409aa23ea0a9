package numeric

import (
	"cmp"
	"slices"
)

// Quantile sorts x in place and returns x[⌊q·len(x)⌋], or the greatest value
// for a q of 1. It does not interpolate, so the result is one of the values.
// NaNs count as the least, and an empty x gives zero. q must be from 0 to 1.
func Quantile[T cmp.Ordered](x []T, q float64) T {
	if len(x) == 0 {
		var zero T
		return zero
	}
	if floats, ok := any(x).([]float32); !ok || !radixSort(floats) {
		slices.Sort(x)
	}
	return x[min(int(q*float64(len(x))), len(x)-1)]
}

// Median is Quantile(x, 0.5): of an even number of values, it returns the
// greater of the middle two. It sorts x in place.
func Median[T cmp.Ordered](x []T) T { return Quantile(x, 0.5) }
