package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// parts returns registers for so many eights of a row of sums. AVX-512 takes two
// at a time, and an odd one alone, because a wider store is slower.
func parts(v isa, eights int) (all []reg.VecVirtual) {
	for ; v.wide && eights >= 2; eights -= 2 {
		all = append(all, ZMM())
	}
	for range eights {
		all = append(all, YMM())
	}
	return all
}

// eachPart calls f with each part and its place in a row of sums.
func eachPart(row Mem, parts []reg.VecVirtual, f func(at Mem, part reg.VecVirtual)) {
	for _, part := range parts {
		f(row, part)
		row = row.Offset(int(part.Size()))
	}
}

// copyPart copies as many bytes as a part has.
func copyPart(from, to Op, part reg.VecVirtual) {
	isa{wide: part.Size() == reg.S512.Size()}.copy(from, to)
}

// sized returns as much of x as a part has.
func sized(x, part reg.VecVirtual) reg.Register {
	if part.Size() == reg.S512.Size() {
		return x.AsZ()
	}
	return x.AsY()
}

// widen returns so many eights of a row of int16, as int32.
func widen(v isa, row Mem, eights int) []reg.VecVirtual {
	all := parts(v, eights)
	for _, part := range all {
		VPMOVSXWD(row, part)
		row = row.Offset(int(part.Size()) / 2)
	}
	return all
}

// add applies an addition or a subtraction of parts to a row of sums.
func add(sums Mem, op func(...Op), parts []reg.VecVirtual) {
	eachPart(sums, parts, func(at Mem, part reg.VecVirtual) {
		sum := sized(ZMM(), part)
		copyPart(at, sum, part)
		op(part, sum, sum)
		copyPart(sum, at, part)
	})
}
