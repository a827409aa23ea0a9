package vec

// Columns is the multiple in which a Product's rows come.
const Columns = 32

// A Strided is a matrix whose entry in row r and column k is Data[r·Row+k·Column].
// Swapping the two strides transposes it.
type Strided struct {
	Data        []float32
	Row, Column int
}

// Product adds a·b to dst. The rows of dst and of b have width entries, a multiple
// of Columns. Each entry of dst takes its terms one by one, in the order of b's rows.
func Product(dst []float32, a Strided, b []float32, width int) {
	// So many rows of b stay in the first-level cache.
	const panelRows, tileRows = 192, 4
	rows, depth := len(dst)/width, len(b)/width
	if rows == 0 || depth == 0 {
		return
	}
	_ = a.Data[(rows-1)*a.Row+(depth-1)*a.Column]
	tiled := vectorPart(rows, tileRows)
	for k := 0; k < depth; k += panelRows {
		count := min(panelRows, depth-k)
		for c := 0; c < width; c += Columns {
			panel := b[k*width+c:]
			for r := 0; r < tiled; r += tileRows {
				out, left := dst[r*width+c:], a.Data[r*a.Row+k*a.Column:]
				if useAVX512 {
					productAVX512(out, left, panel, count, width, a.Row, a.Column)
				} else {
					productAVX2(out, left, panel, count, width, a.Row, a.Column)
					productAVX2(out[Columns/2:], left, panel[Columns/2:], count, width, a.Row, a.Column)
				}
			}
			for r := tiled; r < rows; r++ {
				productRow(dst[r*width+c:][:Columns], a.Data[r*a.Row+k*a.Column:], panel, count, width, a.Column)
			}
		}
	}
}

// productRow adds a[k·step]·b[k·width+i] to each dst[i], for k below count.
func productRow(dst, a, b []float32, count, width, step int) {
	for i := 0; i < len(dst); i += 8 {
		d := (*[8]float32)(dst[i:])
		s0, s1, s2, s3, s4, s5, s6, s7 := d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7]
		for k := range count {
			w, x := a[k*step], (*[8]float32)(b[k*width+i:])
			s0, s1, s2, s3 = s0+float32(w*x[0]), s1+float32(w*x[1]), s2+float32(w*x[2]), s3+float32(w*x[3])
			s4, s5, s6, s7 = s4+float32(w*x[4]), s5+float32(w*x[5]), s6+float32(w*x[6]), s7+float32(w*x[7])
		}
		*d = [8]float32{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}

// Accumulate adds scale·x[i] to each dst[i].
func Accumulate(dst []float32, scale float32, x []float32) {
	x = x[:len(dst)]
	n := vectorPart(len(dst), lanes)
	if n > 0 {
		accumulateAVX2(dst[:n], x, scale)
	}
	for i := n; i < len(dst); i++ {
		dst[i] += float32(scale * x[i])
	}
}

// Affine sets dst[i] to x[i]·scales[i] + offsets[i].
func Affine(dst, x, scales, offsets []float32) {
	x, scales, offsets = x[:len(dst)], scales[:len(dst)], offsets[:len(dst)]
	n := vectorPart(len(dst), lanes)
	if n > 0 {
		affineAVX2(dst[:n], x, scales, offsets)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = float32(x[i]*scales[i]) + offsets[i]
	}
}

// Gate sets dst[i] to 0 unless x[i] is above 0.
func Gate(dst, x []float32) {
	x = x[:len(dst)]
	n := vectorPart(len(dst), lanes)
	if n > 0 {
		gateAVX2(dst[:n], x)
	}
	for i := n; i < len(dst); i++ {
		if !(x[i] > 0) {
			dst[i] = 0
		}
	}
}
