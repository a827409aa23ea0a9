package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// product adds to a tile of dst, four rows by two registers of so many bytes.
func product(name string, register func() VecVirtual, bytes int) {
	TEXT("product"+name, NOSPLIT, "func(dst, a, b []float32, count, width, row, column int)")
	Pragma("noescape")
	dst, a, b := base("dst"), base("a"), base("b")
	count, width := Load(Param("count"), GP64()), Load(Param("width"), GP64())
	row, column := Load(Param("row"), GP64()), Load(Param("column"), GP64())
	var sums [4][2]VecVirtual
	tile := func(move func(m Mem, sum VecVirtual)) {
		from := GP64()
		MOVQ(dst, from)
		for r := range sums {
			for half, sum := range sums[r] {
				move(Mem{Base: from, Disp: half * bytes}, sum)
			}
			LEAQ(at(from, width), from)
		}
	}
	for r := range sums {
		sums[r] = [2]VecVirtual{register(), register()}
	}
	tile(func(m Mem, sum VecVirtual) { VMOVUPS(m, sum) })
	third := GP64()
	LEAQ(Mem{Base: row, Index: row, Scale: 2}, third)
	loop("term", count, 1, func(Register) {
		x := [2]VecVirtual{register(), register()}
		VMOVUPS(Mem{Base: b}, x[0])
		VMOVUPS(Mem{Base: b, Disp: bytes}, x[1])
		for r, entry := range []Mem{{Base: a}, at(a, row), {Base: a, Index: row, Scale: 8}, at(a, third)} {
			w := register()
			VBROADCASTSS(entry, w)
			for half, sum := range sums[r] {
				term := register()
				VMULPS(x[half], w, term)
				VADDPS(term, sum, sum)
			}
		}
		LEAQ(at(a, column), a)
		LEAQ(at(b, width), b)
	})
	tile(func(m Mem, sum VecVirtual) { VMOVUPS(sum, m) })
	end()
}

func accumulate() {
	function("accumulate", "func(dst, x []float32, scale float32)")
	dst, x, scale := base("dst"), base("x"), broadcast(Load(Param("scale"), XMM()))
	loop("group", length("dst"), 8, func(i Register) {
		VMOVUPS(apply(VADDPS, at(dst, i), apply(VMULPS, at(x, i), scale)), at(dst, i))
	})
	end()
}

func affine() {
	function("affine", "func(dst, x, scales, offsets []float32)")
	dst, x, scales, offsets := base("dst"), base("x"), base("scales"), base("offsets")
	loop("group", length("dst"), 8, func(i Register) {
		VMOVUPS(apply(VADDPS, at(offsets, i), apply(VMULPS, at(scales, i), load(at(x, i)))), at(dst, i))
	})
	end()
}

func gate() {
	function("gate", "func(dst, x []float32)")
	dst, x, floor := base("dst"), base("x"), zero()
	const lessThan = U8(1)
	loop("group", length("dst"), 8, func(i Register) {
		VMOVUPS(apply(VANDPS, at(dst, i), apply(VCMPPS, lessThan, at(x, i), floor)), at(dst, i))
	})
	end()
}
