package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/reg"
)

func order() {
	function("order", "func(low, high []float32)")
	low, high := base("low"), base("high")
	loop("group", length("low"), 8, func(i Register) {
		a, b := load(at(low, i)), load(at(high, i))
		VMOVUPS(apply(VMINPS, a, b), at(low, i))
		VMOVUPS(apply(VMAXPS, a, b), at(high, i))
	})
	end()
}
