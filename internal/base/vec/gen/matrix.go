package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// product makes a tile of dst, four or eight rows by two registers of so many bytes:
//
//	dst[r·dstRow+i] = start[r·startRow+i] + Σ a[r·aRow+k·aColumn]·b[k·bRow+i], for k below count
//
// It reads all of start before it writes, as the rows may be one and the same.
func product(name string, register func() VecVirtual, bytes, rows int) {
	TEXT("product"+name, NOSPLIT, "func(dst, start, a, b []float32, count, dstRow, startRow, aRow, aColumn, bRow int, rectify bool)")
	Pragma("noescape")
	number := func(name string) Register { return Load(Param(name), GP64()) }
	a, b, count := base("a"), base("b"), number("count")
	row, column, width := number("aRow"), number("aColumn"), number("bRow")
	sums := make([][2]VecVirtual, rows)
	each := func(from, stride Register, move func(m Mem, sum VecVirtual)) {
		for r := range sums {
			for half, sum := range sums[r] {
				move(Mem{Base: from, Disp: half * bytes}, sum)
			}
			LEAQ(at(from, stride), from)
		}
	}
	for r := range sums {
		sums[r] = [2]VecVirtual{register(), register()}
	}
	each(base("start"), number("startRow"), func(m Mem, sum VecVirtual) { VMOVUPS(m, sum) })
	third := GP64()
	LEAQ(Mem{Base: row, Index: row, Scale: 2}, third)
	var entries []Mem
	fours := []Register{a}
	if rows == 8 {
		fours = append(fours, GP64())
		LEAQ(at(a, row), fours[1])
		LEAQ(at(fours[1], third), fours[1])
	}
	for _, a := range fours {
		entries = append(entries, Mem{Base: a}, at(a, row), Mem{Base: a, Index: row, Scale: 8}, at(a, third))
	}
	loop("term", count, 1, func(Register) {
		x := [2]VecVirtual{register(), register()}
		VMOVUPS(Mem{Base: b}, x[0])
		VMOVUPS(Mem{Base: b, Disp: bytes}, x[1])
		for r, entry := range entries {
			w := register()
			VBROADCASTSS(entry, w)
			for half, sum := range sums[r] {
				term := register()
				VMULPS(x[half], w, term)
				VADDPS(term, sum, sum)
			}
		}
		for _, a := range fours {
			LEAQ(at(a, column), a)
		}
		LEAQ(at(b, width), b)
	})
	CMPB(Load(Param("rectify"), GP8()), U8(0))
	JE(LabelRef("store"))
	floor := register()
	VXORPS(floor.AsY(), floor.AsY(), floor.AsY())
	for r := range sums {
		for _, sum := range sums[r] {
			VMAXPS(floor, sum, sum)
		}
	}
	Label("store")
	each(base("dst"), number("dstRow"), func(m Mem, sum VecVirtual) { VMOVUPS(sum, m) })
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

// lessThan is a predicate of VCMPPS.
const lessThan = U8(1)

func gate() {
	function("gate", "func(dst, x []float32)")
	dst, x, floor := base("dst"), base("x"), zero()
	loop("group", length("dst"), 8, func(i Register) {
		VMOVUPS(apply(VANDPS, at(dst, i), apply(VCMPPS, lessThan, at(x, i), floor)), at(dst, i))
	})
	end()
}
