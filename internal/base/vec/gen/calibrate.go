package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// calibrate takes four counts at a time, which fill a register as float64.
func calibrate() {
	function("calibrate", "func(dst []float32, counts []int32, stride int, baseline, scale float64, invalid int32) (sum int32)")
	dst, counts, stride := base("dst"), base("counts"), Load(Param("stride"), GP64())
	oneBaseline, oneScale := Load(Param("baseline"), XMM()), Load(Param("scale"), XMM())
	baseline, scale, invalid, sums := apply(VBROADCASTSD, oneBaseline), apply(VBROADCASTSD, oneScale), XMM(), zero().AsX()
	VMOVD(Load(Param("invalid"), GP32()), invalid)
	VPBROADCASTD(invalid, invalid)
	missing := broadcast(ConstData("missingBits", U32(0x7fc00000))).AsX()
	loop("group", length("dst"), 4, func(i Register) {
		four, next, wide, values := XMM(), GP64(), YMM(), XMM()
		LEAQ(Mem{Base: counts, Index: stride, Scale: 8}, next)
		VMOVD(Mem{Base: counts}, four)
		for lane, count := range []Mem{at(counts, stride), {Base: next}, at(next, stride)} {
			other := XMM()
			VBROADCASTSS(count, other)
			VPBLENDD(U8(2<<lane), other, four, four)
		}
		LEAQ(Mem{Base: next, Index: stride, Scale: 8}, counts)
		VPADDD(four, sums, sums)
		VCVTDQ2PD(four, wide)
		VCVTPD2PSY(apply(VMULPD, scale, apply(VSUBPD, baseline, wide)), values)
		VPCMPEQD(invalid, four, four)
		VBLENDVPS(four, missing, values, values)
		VMOVUPS(values, at(dst, i))
	})
	sum := GP32()
	VPHADDD(sums, sums, sums)
	VPHADDD(sums, sums, sums)
	VMOVD(sums, sum)
	Store(sum, Return("sum"))
	end()
}
