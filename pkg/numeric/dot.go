package numeric

// Dot returns the dot product of a and the first len(a) values of b, which
// must have that many. It sums the products at even and at odd indices apart,
// each in order, and then adds the two sums.
//
//nolint:unconvert // the conversions forbid fused multiply-adds
func Dot[T float32 | float64](a, b []T) T {
	var even, odd T
	b = b[:len(a)]
	for i := 1; i < len(a); i += 2 {
		even += T(a[i-1] * b[i-1])
		odd += T(a[i] * b[i])
	}
	if last := len(a) - 1; last%2 == 0 {
		even += T(a[last] * b[last])
	}
	return even + odd
}

// DotInOrder is Dot with a single sum, from the first product to the last, and
// so rounds differently. Version 1 models and result folders rely on that
// order. New code uses Dot, whose additions need not wait for each other.
func DotInOrder(a, b []float32) float32 {
	var sum float32
	b = b[:len(a)]
	for i, v := range a {
		sum += float32(v * b[i])
	}
	return sum
}
