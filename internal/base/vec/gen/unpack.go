package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// unpack12 makes eight counts of twelve bytes, and reads four more.
func unpack12() {
	function("unpack12", "func(dst []int32, src []byte)")
	dst, src := base("dst"), base("src")
	// A count's own byte goes to the bottom of its lane, and the one that it shares to the top.
	var places []Constant
	for first := U32(0); first < 12; first += 3 {
		places = append(places, (first+1)<<24|0x808000|first, (first+1)<<24|0x808000|(first+2))
	}
	bytes, shifts := table("bytePlaces", places...), apply(VPBROADCASTQ, ConstData("nibbleShifts", U64(4)))
	low := broadcast(ConstData("lowByte", U32(0xff)))
	loop("group", length("dst"), 8, func(i Register) {
		packed := YMM()
		VBROADCASTI128(Mem{Base: src}, packed)
		spread := apply(VPSHUFB, bytes, packed)
		high := apply(VPSRAD, U8(20), apply(VPSLLVD, shifts, spread))
		VMOVUPS(apply(VORPS, apply(VANDNPS, high, low), apply(VANDPS, low, spread)), at(dst, i))
		ADDQ(U8(12), src)
	})
	end()
}
