package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// median slides four windows, each len(dst)+1 values after the one before. It
// keeps a window sorted, rank r in lane r/4 of register r%4. A step removes one
// value and inserts another, without a branch:
//
//	kept[r] = rank[r] < out ? rank[r] : rank[r+1]
//	rank[r] = min(kept[r], max(kept[r-1], in))
func median() {
	function("median", "func(dst, leaving, entering []float32, ranks *[4][32]float32)")
	dst, leaving, entering, steps := base("dst"), base("leaving"), base("entering"), length("dst")
	windows := Load(Param("ranks"), GP64())
	nextLane := table("nextLane", U32(1), U32(2), U32(3), U32(4), U32(5), U32(6), U32(7), U32(7))
	lastLane := table("lastLane", U32(0), U32(0), U32(1), U32(2), U32(3), U32(4), U32(5), U32(6))
	top := broadcast(ConstData("infinity", U32(0x7f800000)))
	const lessThan = U8(1)
	loop("step", steps, 1, func(step Register) {
		i := GP64()
		MOVQ(step, i)
		for window := range 4 {
			home := func(r int) Mem { return Mem{Base: windows, Disp: 128*window + 32*r} }
			var rank, kept [4]VecVirtual
			for r := range rank {
				rank[r] = load(home(r))
			}
			out := broadcast(at(leaving, i))
			above := [4]VecVirtual{rank[1], rank[2], rank[3], YMM()}
			VPERMPS(rank[0], nextLane, above[3])
			VBLENDPS(U8(0x80), top, above[3], above[3])
			for r := range kept {
				kept[r] = apply(VCMPPS, lessThan, out, rank[r])
				VBLENDVPS(kept[r], rank[r], above[r], kept[r])
			}
			in := broadcast(at(entering, i))
			below := [4]VecVirtual{YMM(), kept[0], kept[1], kept[2]}
			VPERMPS(kept[3], lastLane, below[0])
			VBLENDPS(U8(1), in, below[0], below[0])
			for r := range rank {
				rank[r] = apply(VMINPS, apply(VMAXPS, in, below[r]), kept[r])
				VMOVUPS(rank[r], home(r))
			}
			Comment("The median is rank 15.")
			VEXTRACTPS(U8(3), rank[3].AsX(), at(dst, i))
			LEAQ(Mem{Base: i, Index: steps, Scale: 1, Disp: 1}, i)
		}
	})
	end()
}
