package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
)

func rank(v isa) {
	s := v.function("rank")
	out, was := get(s.base("least")), get(s.base("was"))

	// The two least scores of each point go to out and was.
	loop("block", v.twos*v.lanes, U32(layout.Stripe), func(first reg.GPVirtual) {
		least, second, scores := most(v, v.twos), most(v, v.twos), offset(s.base("scores"), first, 4)
		loop("cluster", 1, s.field("k"), func(reg.GPVirtual) {
			for i := range least {
				score, loser := v.load(Mem{Base: scores, Disp: i * v.bytes()}), v.vector()
				VPMAXSD(score, least[i], loser)
				VPMINSD(score, least[i], least[i])
				VPMINSD(loser, second[i], second[i])
			}
			ADDQ(U32(4*layout.Stripe), scores)
		})
		for i := range least {
			v.copy(least[i], at(out, first, 4).Offset(i*v.bytes()))
			v.copy(second[i], at(was, first, 4).Offset(i*v.bytes()))
		}
	})
	slacken(v, s, out, was)

	points, slacks := get(s.base("points")), get(s.base("slacks"))
	const unrolled = 8
	loop("point", unrolled, U32(layout.Stripe), func(first reg.GPVirtual) {
		for i := range unrolled {
			slack := at(slacks, get32(at(points, first, 4).Offset(4*i)), 4)
			MOVL(get32(slack).As32(), at(was, first, 4).Offset(4*i))
			MOVL(get32(at(out, first, 4).Offset(4*i)).As32(), slack)
		}
	})

	moved, mask := newList(v, s.base("moved")), v.spread(s.field("mask"))
	loop("moved", v.lanes, U32(layout.Stripe), func(i reg.GPVirtual) {
		moved.addChanged(v.load(at(was, i, 4)), v.load(at(out, i, 4)), mask)
	})
	finish(moved.length)
}

// slacken turns a stripe's least scores into slacks, given the second least.
func slacken(v isa, s state, least, second reg.GPVirtual) {
	mask, blur, threeBlurs := v.spread(s.field("mask")), v.constant(3), v.vector()
	VPADDD(mask, blur, blur)
	VPADDD(blur, blur, threeBlurs)
	VPADDD(blur, threeBlurs, threeBlurs)
	none, minusOne, longest := v.constant(0), v.constant(-1), v.constant(layout.MaxSlack)
	loop("slack", v.lanes, U32(layout.Stripe), func(i reg.GPVirtual) {
		score, near, far := v.load(at(least, i, 4)), v.vector(), v.load(at(second, i, 4))
		VPADDD(threeBlurs, score, near)
		VPSUBD(blur, far, far)
		VPMAXSD(none, far, far)
		for _, x := range []reg.VecVirtual{near, far} {
			VCVTDQ2PS(x, x)
			VSQRTPS(x, x)
		}
		VSUBPS(near, far, far)
		VCVTTPS2DQ(far, far)
		VPADDD(minusOne, far, far)
		VPMINSD(longest, far, far)
		VPMAXSD(minusOne, far, far)
		VPSLLD(U8(layout.SlackShift), far, far)
		v.namer(mask, score)(far)
		v.copy(far, at(least, i, 4))
	})
}

func expire(v isa) {
	s := v.function("expire")
	slacks, due := get(s.base("slacks")), newList(v, s.base("due"))
	drifts := loadTable(v, s, "drifts")
	loop("slack", v.lanes, get(s.length("slacks")), func(i reg.GPVirtual) {
		slack := v.load(at(slacks, i, 4))
		VPSUBD(lookUp(v, drifts, slack), slack, slack)
		v.copy(slack, at(slacks, i, 4))
		due.addNegative(slack)
	})
	finish(due.length)
}

func weigh(v isa) {
	s := v.function("weigh")
	weights, scores, sums := loadTable(v, s, "weights"), get(s.base("least")), v.constant(0)
	loop("score", v.lanes, address(Param("n")), func(i reg.GPVirtual) {
		score := v.load(at(scores, i, 4))
		v.dot(score, lookUp(v, weights, score), sums)
	})
	finish(v.total(sums))
}

// loadTable returns the 32 words of a field.
func loadTable(v isa, s state, field string) []reg.VecVirtual {
	var table []reg.VecVirtual
	for i := 0; i < 32; i += v.lanes {
		table = append(table, v.load(address(s.Field(field).Index(i))))
	}
	return table
}

// lookUp returns the words of a table of 32 that the low bits of index name.
func lookUp(v isa, table []reg.VecVirtual, index reg.VecVirtual) reg.VecVirtual {
	if v.wide {
		found := v.vector()
		v.copy(index, found)
		VPERMI2D(table[1], table[0], found)
		return found
	}
	found, bit := v.vectors(len(table)), v.vector()
	for i, part := range table {
		VPERMD(part, index, found[i])
	}
	VPSLLD(U8(31-3), index, bit)
	VBLENDVPS(bit, found[1], found[0], found[0])
	VBLENDVPS(bit, found[3], found[2], found[2])
	VPSLLD(U8(31-4), index, bit)
	VBLENDVPS(bit, found[2], found[0], found[0])
	return found[0]
}
