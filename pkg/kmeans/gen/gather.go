package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
)

// gather turns rows into columns, eight points and four words at a time.
func gather(v isa) {
	s := v.function("gather")
	columns := AllocLocal(8)
	MOVQ(get(s.base("columns")), columns)
	loop("block", layout.Block, s.length("least"), func(first reg.GPVirtual) {
		for place := 0; place < layout.Block; place += v.lanes {
			fetch(s, offset(s.base("ahead"), first, 4), place, v.lanes)
			lengths := turn(s, offset(s.base("points"), first, 4), place, columns)
			plain := newLabel("plain")
			CMPB(s.field("crossed"), U8(0))
			JE(LabelRef(plain))
			words := Mem{Base: get(columns), Disp: 4 * place}
			for w := layout.FirstCrossed; w < sectionWords; w += 2 {
				product := v.load(words.Offset(w * layout.BlockBytes))
				VPMADDWD(words.Offset((w+1)*layout.BlockBytes), product, product)
				VPSUBD(product, lengths, lengths)
			}
			Label(plain)
			VMOVDQU(lengths, at(get(s.base("lengths")), first, 4).Offset(4*place))
		}
		ADDQ(blockStride(s), columns)
	})
	finish()
}

// fetch starts to bring into the cache n of the listed rows, from a place in the list.
func fetch(s state, list reg.GPVirtual, place, n int) {
	table := get(s.base("rows"))
	for i := range n {
		next := get32(Mem{Base: list, Disp: 4 * (place + i)})
		IMULQ(s.field("width"), next)
		PREFETCHT0(at(table, next, 2))
	}
}

// turn stores eight of the listed rows at their place in a block of the columns. It
// returns half their squared lengths.
func turn(s state, list reg.GPVirtual, place int, columns Mem) reg.VecVirtual {
	const words = 4
	var rows [8]reg.GPVirtual
	for i := range rows {
		rows[i] = get32(Mem{Base: list, Disp: 4 * (place + i)})
		IMULQ(s.field("width"), rows[i])
		ADDQ(rows[i], rows[i])
		ADDQ(s.base("rows"), rows[i])
	}
	squares, out := YMM(), get(columns)
	VPXOR(squares, squares, squares)
	first, top := zero(), newLabel("words")
	Label(top)
	for w, column := range transpose(rows, first) {
		VMOVDQU(column, Mem{Base: out, Disp: w*layout.BlockBytes + 4*place})
		VPMADDWD(column, column, column)
		VPADDD(column, squares, squares)
	}
	ADDQ(U32(words*layout.BlockBytes), out)
	ADDQ(U8(2*words), first)
	CMPQ(first, s.field("dim"))
	JLE(LabelRef(top))
	VPSRLD(U8(1), squares, squares)
	return squares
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
