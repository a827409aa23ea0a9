package vec

import "math"

// Adding stepRounder to a number of steps leaves 256ths of a step in the low bits. It has two
// more, so that they come to less than 4, and no bit is offGrid, only within 2.5 of a whole step.
const stepRounder, offGrid = 1<<44 + 2.0/256, 0xfc

// SmallSteps sets dst[i] to 1 plus the zigzag code of x[i]'s level less the level before, which
// is at first last. A level is (x[i] − base)·scale, from 0 to 2^40, rounded. It stops at a code
// that is 128 or more, or at a sample that is not finite or not near its level: none more than
// 1/100 from it is, and any within 1/200. It returns the number of codes and the last level.
func SmallSteps(dst []byte, x []float32, base, scale float64, last int64) (n int, level int64) {
	zero := int64(math.Float64bits(stepRounder) >> 8)
	dst, last = dst[:len(x)], last+zero
	if useAsm && len(x) >= 4 {
		n, last = smallStepsAsm(dst, x[:len(x)&^3], base, scale, stepRounder, last)
	}
	for ; n < len(x); n++ {
		// The conversion forbids a fused multiply-add, which only some processors make.
		fixed := math.Float64bits(float64((float64(x[n])-base)*scale) + stepRounder)
		d := int64(fixed>>8) - last
		code := uint64(d<<1^d>>63) + 1
		if fixed&offGrid != 0 || code >= 0x80 {
			break
		}
		dst[n], last = byte(code), int64(fixed>>8)
	}
	return n, last - zero
}
