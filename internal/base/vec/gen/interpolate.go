package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// interpolate makes four points at a time, and the last four overlap those before. It loads
// each sample together with the next, which is faster than two gathers.
func interpolate() {
	function("interpolate", "func(dst, x []float32, zero int, first, start, step, origin, hz float64)")
	dst, x, last := base("dst"), base("x"), length("dst")
	LEAQ(at(x, Load(Param("zero"), GP64())), x)
	SUBQ(U8(4), last)
	spread := func(v Register) VecVirtual {
		all := YMM()
		VBROADCASTSD(v, all)
		return all
	}
	number := func(name string) VecVirtual { return spread(Load(Param(name), XMM())) }
	first, start, step, origin, hz := number("first"), number("start"), number("step"), number("origin"), number("hz")
	lanes := GLOBL("fourLanes", RODATA|NOPTR)
	for j := range 4 {
		DATA(8*j, F64(j))
	}
	VADDPD(lanes, first, first)
	nothing := XMM()
	VXORPS(nothing, nothing, nothing)
	loop("group", length("dst"), 4, func(i Register) {
		const down = U8(9)
		CMPQ(i, last)
		CMOVQGT(last, i)
		count, indices, fractions, below := XMM(), XMM(), XMM(), YMM()
		VCVTSI2SDQ(i, nothing, count)
		seconds := apply(VADDPD, start, apply(VMULPD, step, apply(VADDPD, first, spread(count))))
		position := apply(VADDPD, origin, apply(VMULPD, hz, seconds))
		VROUNDPD(down, position, below)
		VCVTTPD2DQY(below, indices)
		VCVTPD2PSY(apply(VSUBPD, below, position), fractions)
		pairs, from, to := []VecVirtual{XMM(), XMM()}, XMM(), XMM()
		for j, v := range pairs {
			low, high := GP64(), GP64()
			VPEXTRQ(U8(j), indices, high)
			MOVLQSX(high.As32(), low)
			SARQ(U8(32), high)
			VMOVSD(at(x, low), v)
			VMOVHPS(at(x, high), v, v)
		}
		VSHUFPS(U8(0b10_00_10_00), pairs[1], pairs[0], from)
		VSHUFPS(U8(0b11_01_11_01), pairs[1], pairs[0], to)
		VSUBPS(from, to, to)
		VMULPS(fractions, to, to)
		VADDPS(to, from, to)
		VMOVUPS(to, at(dst, i))
	})
	end()
}
