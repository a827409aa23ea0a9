package vec

// Blend sets dst[i] to the sum over k of weights[k]·rows[k][i], added in order from 0.
// It is Combine for short rows that lie anywhere. None of them may overlap dst.
func Blend(dst []float32, rows [][]float32, weights ...float32) {
	weights = weights[:len(rows)]
	if useAVX2 && len(dst) >= lanes && len(rows) > 0 {
		for _, row := range rows {
			_ = row[len(dst)-1]
		}
		blendAVX2(dst, rows, weights)
		return
	}
	clear(dst)
	for k, row := range rows {
		Accumulate(dst, weights[k], row)
	}
}

// Greater sets dst[i] to the greater of a[i] and b[i], which are neither NaN nor -0.
func Greater(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := vectorPart(len(dst), lanes)
	if n > 0 {
		greaterAVX2(dst[:n], a, b)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = max(a[i], b[i])
	}
}
