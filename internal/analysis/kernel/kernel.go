// Package kernel holds the loops of the analysis that visit every sample. As in pkg/internal/vec,
// which only pkg may import, each is a Go loop and, where the processor has AVX2, assembly from
// that package's generator, with equal results.
package kernel

import "math"

// Extremes returns the least and the greatest of the finite values of x, and whether those are
// all of them. Without any, low is above high. An extreme of zero may have either sign.
func Extremes(x []float32) (low, high float32, whole bool) {
	// A value that is not finite slows only a chunk. The assembly takes no fewer than a group.
	const chunk, group = 1024, 16
	low, high, whole = math.MaxFloat32, -math.MaxFloat32, true
	for ; len(x) > 0; x = x[min(chunk, len(x)):] {
		part := x[:min(chunk, len(x))]
		if useAVX2 && len(part) >= group {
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
	if useAVX2 && len(x) >= 4 {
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
