package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
)

// cluster returns the cluster that a score names.
func cluster(score Mem, mask reg.GPVirtual) reg.GPVirtual {
	c := get32(score)
	ANDL(mask.As32(), c.As32())
	return c
}

// sections emits body for as many sections of a row, of up to seven times eight values, as
// cover its features and count. So the loop over the points is the inner one.
// Body gets the first value of its section.
func sections(s state, body func(first reg.GPVirtual, eights int)) {
	const most = 7
	first, top, done := zero(), newLabel("section"), newLabel("done")
	Label(top)
	for eights := most; eights > 0; eights-- {
		last, fewer := GP64(), newLabel("fewer")
		LEAQ(Mem{Base: first, Disp: (eights - 1) * 8}, last)
		CMPQ(last, s.field("dim"))
		JG(LabelRef(fewer))
		body(first, eights)
		if eights == most {
			ADDQ(U32(most*8), first)
			JMP(LabelRef(top))
		} else {
			JMP(LabelRef(done))
		}
		Label(fewer)
	}
	Label(done)
}

// offset returns the address of element i of the slice at base.
func offset(base Mem, i reg.GPVirtual, size uint8) reg.GPVirtual {
	start := get(base)
	LEAQ(at(start, i, size), start)
	return start
}

// tally adds successive rows to different banks of their cluster, since each addition
// to a sum waits for the one before. Then it empties the banks into the sums.
func tally(v isa) {
	s := v.function("tally")
	clusters, n := get(address(Param("clusters").Base())), get(address(Param("clusters").Len()))
	width, mask := get(s.field("width")), get32(s.field("mask"))
	sections(s, func(first reg.GPVirtual, eights int) {
		point, banks := offset(s.base("rows"), first, 2), offset(s.base("banks"), first, 4)
		loop("point", 1, n, func(i reg.GPVirtual) {
			c, bank := cluster(at(clusters, i, 4), mask), get(i)
			ANDQ(U8(layout.Banks-1), bank)
			LEAQ(at(bank, c, layout.Banks), bank)
			IMULQ(width, bank)
			add(at(banks, bank, 4), VPADDD, widen(v, Mem{Base: point}, eights))
			LEAQ(at(point, width, 2), point)
		})
		sums := offset(s.base("sums"), first, 4)
		loop("cluster", 1, s.field("k"), func(reg.GPVirtual) {
			totals, none := parts(v, eights), ZMM()
			VPXOR(none.AsX(), none.AsX(), none.AsX())
			eachPart(Mem{Base: sums}, totals, func(at Mem, x reg.VecVirtual) { copyPart(at, x, x) })
			for range layout.Banks {
				eachPart(Mem{Base: banks}, totals, func(at Mem, x reg.VecVirtual) {
					VPADDD(at, x, x)
					copyPart(sized(none, x), at, x)
				})
				LEAQ(at(banks, width, 4), banks)
			}
			eachPart(Mem{Base: sums}, totals, func(at Mem, x reg.VecVirtual) { copyPart(x, at, x) })
			LEAQ(at(sums, width, 4), sums)
		})
	})
	finish()
}

func move(v isa) {
	s := v.function("move")
	changed, width := zero(), get(s.field("width"))
	sections(s, func(first reg.GPVirtual, eights int) {
		rows, sums := offset(s.base("rows"), first, 2), offset(s.base("sums"), first, 4)
		mask, moved, was, least := get32(s.field("mask")), get(s.base("moved")), get(s.base("was")), get(s.base("least"))
		loop("move", 1, get(address(Param("moves"))), func(m reg.GPVirtual) {
			i := get32(at(moved, m, 4))
			var ends [2]Mem
			for e, words := range []reg.GPVirtual{was, least} {
				c := cluster(at(words, i, 4), mask)
				BTSQ(c, changed)
				IMULQ(width, c)
				ends[e] = at(sums, c, 4)
			}
			SHLQ(U8(2), i) // no register is left for the base
			ADDQ(s.base("points"), i)
			p := get32(Mem{Base: i})
			IMULQ(width, p)
			x := widen(v, at(rows, p, 2), eights)
			add(ends[0], VPSUBD, x)
			add(ends[1], VPADDD, x)
		})
	})
	finish(changed)
}

func centre(v isa) {
	s := v.function("centre")
	changed, stale, listed := get(address(Param("changed"))), get(s.base("list")), zero()
	minusOne := v.constant(int32(math.Float32bits(-1)))
	c := GP64()
	Label("bit")
	TZCNTQ(changed, c)
	JCS(LabelRef("done"))
	BLSRQ(changed, changed)
	Label("cluster")
	CMPQ(c, s.field("k"))
	JGE(LabelRef("bit"))
	sum := row(s.base("sums"), c, s.field("width"), 4)
	size := at(sum, get(s.field("dim")), 4)
	CMPL(size, U8(0))
	JE(LabelRef("empty"))
	share := v.spread(size)
	VCVTDQ2PS(share, share)
	VDIVPS(share, minusOne, share)
	mean(v, s, row(s.base("centroids"), c, s.field("width"), 2), sum, share)
	MOVL(c.As32(), at(stale, listed, 4))
	INCQ(listed)
	ADDQ(U8(64), c)
	JMP(LabelRef("cluster"))
	Label("empty")
	XORL(listed.As32(), listed.As32())
	Label("done")
	finish(listed)
}

// mean stores sum times share, rounded, for the features and the count.
func mean(v isa, s state, centroid, sum reg.GPVirtual, share reg.VecVirtual) {
	loop("feature", layout.Block, s.field("width"), func(j reg.GPVirtual) {
		parts, packed := v.vectors(layout.Block/v.lanes), YMM()
		for i, x := range parts {
			VCVTDQ2PS(at(sum, j, 4).Offset(i*v.bytes()), x)
			VMULPS(share, x, x)
			VCVTPS2DQ(x, x)
		}
		if v.wide {
			VPMOVDW(parts[0], packed)
		} else {
			VPACKSSDW(parts[1], parts[0], packed)
			VPERMQ(U8(0xd8), packed, packed)
		}
		VMOVDQU(packed, at(centroid, j, 2))
	})
}
