package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/reg"
)

// replace has in x one more value on each side than dst takes. With out gone, the value at
// a rank is the one that was there if that is below out, and else the next. With in, it is
// in, held between the values at the rank before and at that one.
func replace() {
	function("replace", "func(dst, x []float32, out, in float32)")
	dst, x := base("dst"), base("x")
	out, in := broadcast(Load(Param("out"), XMM())), broadcast(Load(Param("in"), XMM()))
	loop("group", length("dst"), 8, func(i Register) {
		before, here, after := load(at(x, i)), load(at(x, i).Offset(4)), load(at(x, i).Offset(8))
		without := func(own, next VecVirtual) VecVirtual {
			v := apply(VCMPPS, lessThan, out, own)
			VBLENDVPS(v, own, next, v)
			return v
		}
		VMOVUPS(apply(VMINPS, without(here, after), apply(VMAXPS, in, without(before, here))), at(dst, i))
	})
	end()
}
