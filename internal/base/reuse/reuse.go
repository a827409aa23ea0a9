// Package reuse sizes the slices that one block of work leaves to the next.
package reuse

// Resize returns n values, in the memory of s if that is large enough. What they
// are is undefined. New memory has some to spare, as blocks differ a little in size.
func Resize[S ~[]T, T any](s S, n int) S {
	if cap(s) < n {
		return make(S, n, n+n/8)
	}
	return s[:n]
}

// Zeros is Resize for values that start as zeros.
func Zeros[S ~[]T, T any](s S, n int) S {
	if cap(s) >= n { // new memory is clear already
		clear(s[:n])
	}
	return Resize(s, n)
}
