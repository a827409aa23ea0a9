package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// smallSteps codes four samples at a time, and stops before a group that holds one that it cannot.
func smallSteps() {
	function("smallSteps", "func(dst []byte, x []float32, base, scale, rounder float64, last int64) (n int, level int64)")
	dst, x, count := base("dst"), base("x"), length("x")
	wide := func(from Op) VecVirtual { return apply(VPBROADCASTQ, from) }
	// Load uses SSE, which some processors are slow to mix with the upper halves of registers.
	first := []Register{Load(Param("base"), XMM()), Load(Param("scale"), XMM()), Load(Param("rounder"), XMM())}
	origin, scale, rounder := wide(first[0]), wide(first[1]), wide(first[2])
	one, offGrid, large, none := wide(ConstData("one", U64(1))), wide(ConstData("offGrid", U64(0xfc))), wide(ConstData("large", I64(^0x7f))), zero()
	lowBytes := table("lowBytes", U32(0x80800800), U32(0), U32(0), U32(0), U32(0x08008080), U32(0), U32(0), U32(0))
	Comment("The first lane of turned has the level before a group.")
	turned, n, level := YMM(), GP64(), GP64()
	VMOVQ(Load(Param("last"), GP64()), turned.AsX())
	XORQ(n, n)
	Label("group")
	samples, next, before := YMM(), YMM(), YMM()
	VCVTPS2PD(at(x, n), samples)
	fixed := apply(VADDPD, rounder, apply(VMULPD, scale, apply(VSUBPD, origin, samples)))
	levels := apply(VPSRLQ, U8(8), fixed)
	VPERMQ(U8(0b10_01_00_11), levels, next)
	VPBLENDD(U8(0b11), turned, next, before)
	d, negative := apply(VPSUBQ, before, levels), YMM()
	VPCMPGTQ(d, none, negative)
	codes := apply(VPADDQ, one, apply(VXORPS, negative, apply(VPADDQ, d, d)))
	faults := apply(VORPS, apply(VANDPS, offGrid, fixed), apply(VANDPS, large, codes))
	VPTEST(faults, faults)
	JNZ(LabelRef("done"))
	packed, upper := apply(VPSHUFB, lowBytes, codes), XMM()
	VEXTRACTI128(U8(1), packed, upper)
	VPOR(packed.AsX(), upper, upper)
	VMOVD(upper, Mem{Base: dst, Index: n, Scale: 1})
	VMOVDQA(next, turned)
	ADDQ(U8(4), n)
	CMPQ(n, count)
	JL(LabelRef("group"))
	Label("done")
	VMOVQ(turned.AsX(), level)
	Store(n, Return("n"))
	Store(level, Return("level"))
	end()
}
