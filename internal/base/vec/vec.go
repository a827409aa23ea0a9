// Package vec holds the inner loops of filtering, beat detection and the nets. Each is
// a Go loop and, where the processor has AVX2 or NEON, generated assembly that does
// the same operations in the same order, so that their results are equal. The
// float32 conversions forbid fused multiply-adds, which only some processors make.
package vec

import "math"

// lanes is the number of float32 values in an AVX2 register, or in two of NEON.
const lanes = 8

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float32) bool { return math.Float32bits(v)<<1 < 0xff000000 }

// Abs returns the magnitude of v.
func Abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }

// Sqrt returns the square root of v, which every processor rounds alike.
func Sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }

// vectorPart returns how many of n values the assembly takes, in whole groups.
func vectorPart(n, group int) int {
	if !useAsm {
		return 0
	}
	return n - n%group
}

// Combine sets dst[i] to the sum over k of weights[k]·rows[k·stride+i]. With a
// stride of 1 that is an FIR filter, and otherwise a vector times a matrix.
// There is at least one weight.
func Combine(dst, rows, weights []float32, stride int) {
	rows = rows[:(len(weights)-1)*stride+len(dst)]
	wide, i := 0, vectorPart(len(dst), 4*lanes)
	if useAVX512 && i >= 8*lanes {
		wide = vectorPart(i, 8*lanes)
		combineAVX512(dst[:wide], rows, weights, stride)
	}
	if i > wide {
		combineAsm(dst[wide:i], rows[wide:], weights, stride)
	}
	for ; i+4 <= len(dst); i += 4 {
		var a, b, c, d float32
		for k, w := range weights {
			row := (*[4]float32)(rows[k*stride+i:])
			a, b, c, d = a+float32(w*row[0]), b+float32(w*row[1]), c+float32(w*row[2]), d+float32(w*row[3])
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = a, b, c, d
	}
	for ; i < len(dst); i++ {
		var sum float32
		for k, w := range weights {
			sum += float32(w * rows[k*stride+i])
		}
		dst[i] = sum
	}
}

// Phases is the number of filters in the table that Resample takes.
const Phases = 64

// Resample sets dst[i] to the product of one of the table's filters with x from
// position at+i·step. Positions have 32 fractional bits, and the fraction picks
// the filter. The filters' length is a multiple of 8.
func Resample(dst, x, table []float32, at, step uint64) {
	width := len(table) / Phases
	x = x[:int((at+uint64(len(dst)-1)*step)>>32)+width]
	if n := vectorPart(len(dst), 4); n > 0 {
		resampleAsm(dst[:n], x, table, width, at, step)
		dst, at = dst[n:], at+uint64(n)*step
	}
	for i := range dst {
		from, taps := x[at>>32:], table[int(uint32(at)>>26)*width:]
		var s [lanes]float32
		for k := range width {
			s[k%lanes] += float32(from[k] * taps[k])
		}
		dst[i] = ((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7]))
		at += step
	}
}

// Range returns the least and the greatest value of x. They mean nothing unless
// finite is true, which says that every value is.
func Range(x []float32) (low, high float32, finite bool) {
	if vectorPart(len(x), 2*lanes) > 0 {
		low, high, poison := rangeAsm(x)
		return low, high, Finite(poison)
	}
	low, high, finite = x[0], x[0], true
	for _, v := range x {
		low, high, finite = min(low, v), max(high, v), finite && Finite(v)
	}
	return low, high, finite
}

// Extremes returns the least and the greatest of the finite values of x, and whether those are
// all of them. Without any, low is above high. An extreme of zero may have either sign.
func Extremes(x []float32) (low, high float32, whole bool) {
	// A value that is not finite slows only a chunk. The assembly takes no fewer than a group.
	const chunk, group = 1024, 16
	low, high, whole = math.MaxFloat32, -math.MaxFloat32, true
	for ; len(x) > 0; x = x[min(chunk, len(x)):] {
		part := x[:min(chunk, len(x))]
		if useAsm && len(part) >= group {
			if l, h, poison := rangeAsm(part); poison == 0 {
				low, high = min(low, l), max(high, h)
				continue
			}
		}
		for _, v := range part {
			switch {
			case v >= low && v <= high:
			case v-v == 0:
				low, high = min(low, v), max(high, v)
			default:
				whole = false
			}
		}
	}
	return low, high, whole
}

// Modulus sets dst[i] to the root of a[i]² + b[i]².
func Modulus(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := vectorPart(len(dst), lanes)
	if n > 0 {
		modulusAsm(dst[:n], a, b)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = Sqrt(float32(a[i]*a[i]) + float32(b[i]*b[i]))
	}
}

// Squash replaces each v of x by v/(|v|+knee), which lies between -1 and 1.
func Squash(x []float32, knee float32) {
	n := vectorPart(len(x), lanes)
	if n > 0 {
		squashAsm(x[:n], knee)
	}
	for i := n; i < len(x); i++ {
		x[i] /= Abs(x[i]) + knee
	}
}

// Rectify replaces the negative values of x, which holds no NaN, by 0.
func Rectify(x []float32) {
	n := vectorPart(len(x), lanes)
	if n > 0 {
		rectifyAsm(x[:n])
	}
	for i := n; i < len(x); i++ {
		x[i] = max(x[i], 0)
	}
}

// Detrend sets dst to x minus the straight lines that join the knots, which lie
// spacing samples apart. It writes (len(knots)-1)·spacing values.
func Detrend(dst, x, knots []float32, spacing int) {
	lines := len(knots) - 1
	dst, x = dst[:lines*spacing], x[:lines*spacing]
	k := 0
	if useAsm && lines > lanes {
		// The assembly writes past the end of each line, into the following ones.
		k = lines - lanes
		detrendAsm(dst, x, knots[:k+1], spacing)
	}
	for ; k < lines; k++ {
		slope := (knots[k+1] - knots[k]) / float32(spacing)
		for j := range spacing {
			dst[k*spacing+j] = x[k*spacing+j] - (knots[k] + float32(slope*float32(j)))
		}
	}
}
