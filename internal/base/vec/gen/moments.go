package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// moments gives each of eight cells a lane.
func moments() {
	function("moments", "func(peaks, squares, cubes, x []float32, width int)")
	peaks, squares, cubes, x := base("peaks"), base("squares"), base("cubes"), base("x")
	width, thrice := Load(Param("width"), GP64()), GP64()
	LEAQ(Mem{Base: width, Index: width, Scale: 2}, thrice)
	loop("group", length("peaks"), 8, func(i Register) {
		peak, second, third, upper := zero(), zero(), zero(), GP64()
		LEAQ(at(x, thrice), upper)
		LEAQ(at(upper, width), upper)
		loop("value", width, 1, func(Register) {
			v := broadcast(Mem{Base: x})
			for half, from := range []Register{x, upper} {
				for k, value := range []Mem{{Base: from}, at(from, width), {Base: from, Index: width, Scale: 8}, at(from, thrice)} {
					if lane := 4*half + k; lane > 0 {
						VBLENDPS(U8(1<<lane), broadcast(value), v, v)
					}
				}
				ADDQ(U8(4), from)
			}
			square := apply(VMULPS, v, v)
			VMAXPS(square, peak, peak)
			VADDPS(square, second, second)
			VADDPS(apply(VMULPS, v, square), third, third)
		})
		LEAQ(at(upper, thrice), x)
		VMOVUPS(apply(VSQRTPS, peak), at(peaks, i))
		VMOVUPS(second, at(squares, i))
		VMOVUPS(third, at(cubes, i))
	})
	end()
}
