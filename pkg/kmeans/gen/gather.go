package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// gather turns rows into columns, eight points and four words at a time.
func gather(v isa) {
	const points, words = 8, 4
	s := v.function("gather")
	list, columns := get(s.base("points")), get(s.base("columns"))
	left := AllocLocal(8)
	MOVQ(get(s.length("points")), left)
	Label("stripe")
	loop("points", points, U32(stripe), func(place reg.GPVirtual) {
		ahead, table := offset(s.base("ahead"), place, 4), get(s.base("rows"))
		for i := range points {
			next := get32(Mem{Base: ahead, Disp: 4 * i})
			IMULQ(s.field("width"), next)
			PREFETCHT0(at(table, next, 2))
		}
		var rows [points]reg.GPVirtual
		for i := range rows {
			rows[i] = get32(Mem{Base: list, Disp: 4 * i})
			IMULQ(s.field("width"), rows[i])
			ADDQ(rows[i], rows[i])
			ADDQ(s.base("rows"), rows[i])
		}
		squares, out := YMM(), get(columns)
		VPXOR(squares, squares, squares)
		first, top := zero(), newLabel("words")
		Label(top)
		for w, column := range transpose(rows, first) {
			VMOVDQU(column, Mem{Base: out, Disp: (1 + w) * stripeBytes})
			VPMADDWD(column, column, column)
			VPADDD(column, squares, squares)
		}
		ADDQ(U32(words*stripeBytes), out)
		ADDQ(U8(2*words), first)
		CMPQ(first, s.field("dim"))
		JLE(LabelRef(top))
		VPSRLD(U8(1), squares, squares)
		VMOVDQU(squares, Mem{Base: columns})
		ADDQ(U8(4*points), list)
		ADDQ(U8(4*points), columns)
	})
	SUBQ(U32(stripeBytes), columns)
	nextStripe(s, columns)
	SUBQ(U32(stripe), left)
	JG(LabelRef("stripe"))
	finish()
}

// transpose returns four words of each row, from value first, a vector a word.
func transpose(rows [8]reg.GPVirtual, first reg.GPVirtual) [4]reg.VecVirtual {
	var in, mixed, out [4]reg.VecVirtual
	for i := range in {
		in[i], mixed[i], out[i] = YMM(), YMM(), YMM()
		VBROADCASTI128(at(rows[i], first, 2), in[i])
		VINSERTI128(U8(1), at(rows[i+4], first, 2), in[i], in[i])
	}
	for i := 0; i < 4; i += 2 {
		VPUNPCKLDQ(in[i+1], in[i], mixed[i])
		VPUNPCKHDQ(in[i+1], in[i], mixed[i+1])
	}
	for i := range 2 {
		VPUNPCKLQDQ(mixed[i+2], mixed[i], out[2*i])
		VPUNPCKHQDQ(mixed[i+2], mixed[i], out[2*i+1])
	}
	return out
}
