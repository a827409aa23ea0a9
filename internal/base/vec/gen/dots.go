package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func dots() {
	times := func(a, b VecVirtual) VecVirtual { return apply(VMULPS, b, a) }
	rowSums("dots", 1, times)
	rowSums("pairedDots", 2, times)
	rowSums("distances", 1, func(a, b VecVirtual) VecVirtual {
		d := apply(VSUBPS, b, a)
		return times(d, d)
	})
}

// rowSums adds up the terms of eight pairs of rows at a time, a pair in each lane. It makes
// four terms of each pair and transposes them. Term k goes to sum k%chains.
func rowSums(name string, chains int, term func(a, b VecVirtual) VecVirtual) {
	function(name, "func(dst, a, b []float32, aStride, bStride, n int)")
	dst, n := base("dst"), Load(Param("n"), GP64())
	// low and high point at rows 0 and 4, and stride and third are those of 1 and 3 rows in bytes.
	type rows struct{ low, high, stride, third Register }
	var sides [2]rows
	for i, name := range []string{"a", "b"} {
		r := rows{base(name), GP64(), Load(Param(name+"Stride"), GP64()), GP64()}
		SHLQ(U8(2), r.stride)
		LEAQ(Mem{Base: r.stride, Index: r.stride, Scale: 2}, r.third)
		sides[i] = r
	}
	values := func(r rows, row int) VecVirtual {
		from := func(p Register) Mem {
			return []Mem{{Base: p}, {Base: p, Index: r.stride, Scale: 1}, {Base: p, Index: r.stride, Scale: 2}, {Base: p, Index: r.third, Scale: 1}}[row]
		}
		v := YMM()
		VBROADCASTF128(from(r.low), v)
		VINSERTF128(U8(1), from(r.high), v, v)
		return v
	}
	columns := func() []VecVirtual {
		var t [4]VecVirtual
		for row := range t {
			t[row] = term(values(sides[0], row), values(sides[1], row))
		}
		low01, high01 := apply(VUNPCKLPS, t[1], t[0]), apply(VUNPCKHPS, t[1], t[0])
		low23, high23 := apply(VUNPCKLPS, t[3], t[2]), apply(VUNPCKHPS, t[3], t[2])
		return []VecVirtual{apply(VUNPCKLPD, low23, low01), apply(VUNPCKHPD, low23, low01), apply(VUNPCKLPD, high23, high01), apply(VUNPCKHPD, high23, high01)}
	}
	loop("group", length("dst"), 8, func(i Register) {
		sums, left := []VecVirtual{zero(), zero()}[:chains], GP64()
		add := func(terms []VecVirtual) {
			for k, t := range terms {
				VADDPS(t, sums[k%chains], sums[k%chains])
			}
		}
		for _, r := range sides {
			LEAQ(Mem{Base: r.low, Index: r.stride, Scale: 4}, r.high)
		}
		MOVQ(n, left)
		Label("four")
		add(columns())
		for _, r := range sides {
			ADDQ(U8(16), r.low)
			ADDQ(U8(16), r.high)
		}
		SUBQ(U8(4), left)
		CMPQ(left, U8(4))
		JGE(LabelRef("four"))

		Comment("Of the last four terms of the rows, some may be left.")
		for _, r := range sides {
			LEAQ(at(r.low, left).Offset(-16), r.low)
			LEAQ(at(r.high, left).Offset(-16), r.high)
		}
		TESTQ(left, left)
		JZ(LabelRef("done"))
		last := columns()
		for count := 1; count < 4; count++ {
			other := fmt.Sprint("over", count)
			CMPQ(left, U8(count))
			JNE(LabelRef(other))
			add(last[4-count:])
			Label(other)
		}
		Label("done")
		if chains == 2 {
			VADDPS(sums[1], sums[0], sums[0])
		}
		VMOVUPS(sums[0], at(dst, i))
		MOVQ(n, left)
		NEGQ(left)
		for _, r := range sides {
			LEAQ(at(r.low, left).Offset(16), r.low)
			LEAQ(Mem{Base: r.low, Index: r.stride, Scale: 8}, r.low)
		}
	})
	end()
}
