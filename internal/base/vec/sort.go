package vec

import "math/bits"

// SortColumns sorts each column of a matrix whose rows have width entries, the least to the
// first row. The matrix holds neither NaN nor -0.
func SortColumns(x []float32, width int) {
	// Batcher's merge exchange, as Knuth gives it, compares the same rows whatever they hold.
	rows := len(x) / width
	top := 1 << bits.Len(uint(max(rows-1, 0))) / 2
	for p := top; p > 0; p /= 2 {
		for q, r, d := top, 0, p; d > 0; q, r, d = q/2, p, q-p {
			for i := 0; i+d < rows; i++ {
				if i&p == r {
					order(x[i*width:][:width], x[(i+d)*width:][:width])
				}
			}
		}
	}
}

// order sets low[i] to the lesser and high[i] to the greater of the two.
func order(low, high []float32) {
	n := vectorPart(len(low), lanes)
	if n > 0 {
		orderAsm(low[:n], high)
	}
	for i := n; i < len(low); i++ {
		low[i], high[i] = min(low[i], high[i]), max(low[i], high[i])
	}
}
