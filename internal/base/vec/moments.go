package vec

import "math"

// Moments cuts x into cells of a width, and sets peaks, squares and cubes to each cell's
// greatest magnitude, as the root of its square, and to its sums of powers, added in order from 0.
// No square overflows.
func Moments(peaks, squares, cubes, x []float32, width int) {
	squares, cubes, x = squares[:len(peaks)], cubes[:len(peaks)], x[:len(peaks)*width]
	n := vectorPart(len(peaks), lanes)
	if n > 0 {
		momentsAsm(peaks[:n], squares, cubes, x, width)
	}
	for i := n; i < len(peaks); i++ {
		var second, third float32
		var peak uint32 // the bits of squares compare as they do, and without a branch
		for _, v := range x[i*width:][:width] {
			square := float32(v * v)
			second, third, peak = second+square, third+float32(square*v), max(peak, math.Float32bits(square))
		}
		peaks[i], squares[i], cubes[i] = Sqrt(math.Float32frombits(peak)), second, third
	}
}
