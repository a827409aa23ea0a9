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
func Product(dst []float32, a Strided, b []float32, width int) { Dense(dst, nil, a, b, width, false) }

// Dense is Product for a layer of a net. Unless biases is nil, each row of dst starts
// as its first width values. With rectify, dst then passes through Rectify. Both need a row of b.
func Dense(dst, biases []float32, a Strided, b []float32, width int, rectify bool) {
	// So many rows of b stay in the first-level cache.
	const panelRows, tileRows = 128, 4
	rows, depth := len(dst)/width, len(b)/width
	if rows == 0 || depth == 0 {
		return
	}
	_ = a.Data[(rows-1)*a.Row+(depth-1)*a.Column]
	start, startRow := dst, width
	if biases != nil {
		start, startRow = biases[:width], 0
	}
	for k := 0; k < depth; k += panelRows {
		count, floor := min(panelRows, depth-k), rectify && k+panelRows >= depth
		for c := 0; c < width; c += Columns {
			panel := b[k*width+c:]
			dstRow, fromRow, aRow, step, r := width, startRow, a.Row, tileRows, 0
			for ; useAVX512 && r+2*tileRows <= rows; r += 2 * tileRows {
				productTallAVX512(dst[r*width+c:], start[r*startRow+c:], a.Data[r*a.Row+k*a.Column:], panel, count, width, startRow, a.Row, a.Column, width, floor)
			}
			for ; r < rows; r += step {
				if !useAsm || r+tileRows > rows {
					// With strides of 0, all rows of a tile are the same one.
					dstRow, fromRow, aRow, step = 0, 0, 0, 1
				}
				out, from, left := dst[r*width+c:], start[r*startRow+c:], a.Data[r*a.Row+k*a.Column:]
				switch {
				case useAVX512:
					productAVX512(out, from, left, panel, count, dstRow, fromRow, aRow, a.Column, width, floor)
				case useAsm:
					productAsm(out, from, left, panel, count, dstRow, fromRow, aRow, a.Column, width, floor)
					productAsm(out[Columns/2:], from[Columns/2:], left, panel[Columns/2:], count, dstRow, fromRow, aRow, a.Column, width, floor)
				default:
					productRow(out, from, left, panel, count, a.Column, width, floor)
				}
			}
		}
		start, startRow = dst, width
	}
}

// productRow sets dst[i] to start[i] plus a[k·step]·b[k·width+i] for each k below count, in one row of Columns.
func productRow(dst, start, a, b []float32, count, step, width int, rectify bool) {
	for i := 0; i < Columns; i += 8 {
		d := (*[8]float32)(start[i:])
		s0, s1, s2, s3, s4, s5, s6, s7 := d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7]
		for k := range count {
			w, x := a[k*step], (*[8]float32)(b[k*width+i:])
			s0, s1, s2, s3 = s0+float32(w*x[0]), s1+float32(w*x[1]), s2+float32(w*x[2]), s3+float32(w*x[3])
			s4, s5, s6, s7 = s4+float32(w*x[4]), s5+float32(w*x[5]), s6+float32(w*x[6]), s7+float32(w*x[7])
		}
		*(*[8]float32)(dst[i:]) = [8]float32{s0, s1, s2, s3, s4, s5, s6, s7}
	}
	if rectify {
		Rectify(dst[:Columns])
	}
}

// Accumulate adds scale·x[i] to each dst[i].
func Accumulate(dst []float32, scale float32, x []float32) {
	x = x[:len(dst)]
	n := vectorPart(len(dst), lanes)
	if n > 0 {
		accumulateAsm(dst[:n], x, scale)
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
		affineAsm(dst[:n], x, scales, offsets)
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
		gateAsm(dst[:n], x)
	}
	for i := n; i < len(dst); i++ {
		if !(x[i] > 0) {
			dst[i] = 0
		}
	}
}
