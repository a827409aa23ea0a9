package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// cluster returns the cluster that a score names.
func cluster(score Mem, mask reg.GPVirtual) reg.GPVirtual {
	c := get32(score)
	ANDL(mask.As32(), c.As32())
	return c
}

// counted returns the length of a row's features and count.
func counted(s state) reg.GPVirtual {
	n := get(s.field("dim"))
	INCQ(n)
	return n
}

func tally(v isa) {
	s := v.function("tally")
	point, sums, least := get(s.base("rows")), get(s.base("sums")), get(s.base("least"))
	width, used, mask := get(s.field("width")), counted(s), get32(s.field("mask"))
	loop("point", 1, get(address(Param("points"))), func(i reg.GPVirtual) {
		to := row(sums, cluster(at(least, i, 4), mask), width, 4)
		loop("feature", v.lanes, used, func(j reg.GPVirtual) {
			x := v.vector()
			VPMOVSXWD(at(point, j, 2), x)
			VPADDD(at(to, j, 4), x, x)
			v.copy(x, at(to, j, 4))
		})
		LEAQ(at(point, width, 2), point)
	})
	finish()
}

func move(v isa) {
	s := v.function("move")
	sums, width, used, mask := get(s.base("sums")), get(s.field("width")), counted(s), get32(s.field("mask"))
	changed := zero()
	loop("move", 1, address(Param("moves")), func(m reg.GPVirtual) {
		i := get32(at(get(s.base("moved")), m, 4))
		var ends [2]reg.GPVirtual
		for e, scores := range []string{"was", "least"} {
			c := cluster(at(get(s.base(scores)), i, 4), mask)
			BTSQ(c, changed)
			ends[e] = row(sums, c, width, 4)
		}
		point := row(s.base("rows"), i, width, 2)
		loop("feature", v.lanes, used, func(j reg.GPVirtual) {
			x := v.vector()
			VPMOVSXWD(at(point, j, 2), x)
			from := v.load(at(ends[0], j, 4))
			VPSUBD(x, from, from)
			v.copy(from, at(ends[0], j, 4))
			VPADDD(at(ends[1], j, 4), x, x)
			v.copy(x, at(ends[1], j, 4))
		})
	})
	finish(changed)
}

func centre(v isa) {
	s := v.function("centre")
	changed, stale, listed := get(address(Param("changed"))), get(s.base("list")), zero()
	one := v.spreadRegister(get(U32(math.Float32bits(1))))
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
	VDIVPS(share, one, share)
	square := mean(v, s, row(s.base("centroids"), c, s.field("width"), 2), sum, share)
	SHRL(U8(1), square)
	MOVL(square, at(get(s.base("halves")), c, 4))
	MOVL(c.As32(), at(stale, listed, 4))
	INCQ(listed)
	ADDQ(U8(64), c)
	JMP(LabelRef("cluster"))
	Label("empty")
	XORL(listed.As32(), listed.As32())
	Label("done")
	finish(listed)
}

// mean stores sum times share, rounded, and returns its squared length.
func mean(v isa, s state, centroid, sum reg.GPVirtual, share reg.VecVirtual) reg.GPVirtual {
	const step = 16
	squares := YMM()
	VPXOR(squares, squares, squares)
	loop("feature", step, s.field("width"), func(j reg.GPVirtual) {
		parts, packed := v.vectors(step/v.lanes), YMM()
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
		VPMADDWD(packed, packed, packed)
		VPADDD(packed, squares, squares)
	})
	return fold(VPADDD, squares)
}
