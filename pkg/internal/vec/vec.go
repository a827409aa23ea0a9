// Package vec holds the inner loops of filtering and beat detection.
package vec

// Symmetric applies a filter with even symmetry; taps holds its centre and one side.
func Symmetric(dst, x, taps []float32) {
	r := len(taps) - 1
	for i := range dst {
		sum := float32(taps[0] * x[i+r])
		for k := 1; k <= r; k++ {
			sum += float32(taps[k] * (x[i+r-k] + x[i+r+k]))
		}
		dst[i] = sum
	}
}

// Median sets dst[i] to the median of x[i:i+width]. The width is odd and at most 31.
func Median(dst, x []float32, width int) {
	var s [32]float32
	for i, v := range x[:len(dst)+width-1] {
		at := i
		if i >= width {
			for at = 0; s[at] != x[i-width]; at++ {
			}
			for ; at < width-1 && s[at+1] < v; at++ {
				s[at] = s[at+1]
			}
		}
		for ; at > 0 && s[at-1] > v; at-- {
			s[at] = s[at-1]
		}
		s[at] = v
		if i >= width-1 {
			dst[i-width+1] = s[width/2]
		}
	}
}

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float32) bool { return v-v == 0 }
