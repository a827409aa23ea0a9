package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// blend makes four registers at a time. One that would pass the end of dst moves back to
// end with it, and makes some values again. So dst needs one register's worth.
func blend() {
	const sliceBytes = 24
	function("blend", "func(dst []float32, rows [][]float32, weights []float32)")
	dst, weights, count, last := base("dst"), base("weights"), length("weights"), length("dst")
	SUBQ(U8(8), last)
	loop("group", length("dst"), 32, func(i Register) {
		sums, starts := []VecVirtual{zero(), zero(), zero(), zero()}, []Register{GP64(), GP64(), GP64(), GP64()}
		for j, start := range starts {
			LEAQ(Mem{Base: i, Disp: 8 * j}, start)
			CMPQ(start, last)
			CMOVQGT(last, start)
		}
		rows := base("rows")
		loop("weight", count, 1, func(k Register) {
			w, row := broadcast(at(weights, k)), GP64()
			MOVQ(Mem{Base: rows}, row)
			for j, sum := range sums {
				VADDPS(apply(VMULPS, at(row, starts[j]), w), sum, sum)
			}
			ADDQ(U8(sliceBytes), rows)
		})
		for j, sum := range sums {
			VMOVUPS(sum, at(dst, starts[j]))
		}
	})
	end()
}

func greater() {
	function("greater", "func(dst, a, b []float32)")
	dst, a, b := base("dst"), base("a"), base("b")
	loop("group", length("dst"), 8, func(i Register) {
		VMOVUPS(apply(VMAXPS, at(b, i), load(at(a, i))), at(dst, i))
	})
	end()
}

// lerp takes four values at a time, as its rows are short.
func lerp() {
	function("lerp", "func(dst, x []float32, share float32)")
	dst, x, share := base("dst"), base("x"), XMM()
	VBROADCASTSS(Load(Param("share"), XMM()), share)
	loop("group", length("dst"), 4, func(i Register) {
		v, step := XMM(), XMM()
		VMOVUPS(at(dst, i), v)
		VMOVUPS(at(x, i), step)
		VSUBPS(v, step, step)
		VMULPS(share, step, step)
		VADDPS(step, v, v)
		VMOVUPS(v, at(dst, i))
	})
	RET()
}
