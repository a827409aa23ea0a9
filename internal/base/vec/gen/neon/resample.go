package main

import "github.com/keybeat/keybeat/tools/neon"

// resample makes four outputs at a time, which share the folding of their lanes. Their sums
// start as the first products, not as 0. That can only turn +0 into -0, and a last +0 turns it back.
func resample(f routine) {
	dst, n, x, table := f.base("dst"), f.length("dst"), f.base("x"), f.base("table")
	width, position, step := f.Arg("width"), f.Arg("at"), f.Arg("step")
	zero, rest := f.zeros(1)[0], f.X()
	f.Op("sub %v, %v, #%d", rest, width, 2*lanes)
	f.toBytes(width)
	f.Loop("group", n, lanes, func() {
		var from, taps [lanes]neon.X
		products := func(output int) []neon.V {
			terms := f.Vs(2)
			f.Scope(func() {
				weights := f.Vs(2)
				f.Op("ld1 %s, [%v], #%d", neon.List(terms, "4s"), from[output], 2*vectorBytes)
				f.Op("ld1 %s, [%v], #%d", neon.List(weights, "4s"), taps[output], 2*vectorBytes)
				for j, term := range terms {
					f.singles("fmul", term, term, weights[j])
				}
			})
			return terms
		}
		var sums [lanes][]neon.V
		for output := range sums {
			whole, phase := f.X(), f.X()
			f.Op("lsr %v, %v, #32", whole, position)
			f.Op("add %v, %v, %v, lsl #2", whole, x, whole)
			f.Op("lsr %s, %s, #26", phase.W(), position.W())
			f.Op("umaddl %v, %s, %s, %v", phase, phase.W(), width.W(), table)
			f.Op("add %v, %v, %v", position, position, step)
			from[output], taps[output] = whole, phase
			sums[output] = products(output)
		}
		f.ifNonzero(rest, func() {
			f.Loop("tap", rest, 2*lanes, func() {
				for output, sum := range sums {
					for j, term := range products(output) {
						f.singles("fadd", sum[j], sum[j], term)
					}
				}
			})
		})
		fold := func(output int) neon.V { return f.apply("fadd", sums[output]...) }
		all := f.apply("faddp", f.apply("faddp", fold(0), fold(1)), f.apply("faddp", fold(2), fold(3)))
		f.Op("str %s, [%v], #%d", f.apply("fadd", all, zero).Q(), dst, vectorBytes)
	})
}
