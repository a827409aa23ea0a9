package neural

// Softmax turns scores into probabilities, in place. Scores that are not
// finite give equal ones.
func Softmax(x []float32) {
	top := x[0]
	for _, v := range x {
		top = max(top, v)
	}
	var total float32
	for i, v := range x {
		x[i] = float32(exp(float64(v - top)))
		total += x[i]
	}
	for i := range x {
		if x[i] /= total; !(total >= 1) {
			x[i] = 1 / float32(len(x))
		}
	}
}

// exp returns e to the power of x, for x <= 0, to about five digits where it
// is not negligible, and 0 below -40. math.Exp depends on the processor. The
// suggestions of version 1 models depend on this very approximation.
func exp(x float64) float64 {
	if x < -40 {
		return 0
	}
	y := (2048 + x) / (2048 - x)
	for range 10 {
		y *= y
	}
	return y
}
