package vec

// Blend sets dst[i] to the sum over k of weights[k]·rows[k][i], added in order from 0.
// It is Combine for short rows that lie anywhere. None of them may overlap dst.
func Blend(dst []float32, rows [][]float32, weights ...float32) {
	weights = weights[:len(rows)]
	if useAsm && len(dst) >= lanes && len(rows) > 0 {
		for _, row := range rows {
			_ = row[len(dst)-1]
		}
		blendAsm(dst, rows, weights)
		return
	}
	clear(dst)
	for k, row := range rows {
		Accumulate(dst, weights[k], row)
	}
}

// Greater sets dst[i] to a[i] if that is greater than b[i], and otherwise to b[i].
func Greater(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := vectorPart(len(dst), lanes)
	if n > 0 {
		greaterAsm(dst[:n], a, b)
	}
	for i := n; i < len(dst); i++ {
		v := b[i]
		if a[i] > v {
			v = a[i]
		}
		dst[i] = v
	}
}

// Lerp moves each dst[i] a share of the way to x[i]. That is a step of a running
// mean if the share is 1/count, and of an exponential one if it is fixed.
func Lerp(dst []float32, share float32, x []float32) {
	x = x[:len(dst)]
	n := vectorPart(len(dst), 4)
	if n > 0 {
		lerpAsm(dst[:n], x, share)
	}
	for i := n; i < len(dst); i++ {
		dst[i] += float32(share * (x[i] - dst[i]))
	}
}
