package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// minima is the number of vectors of least scores that stay in registers.
const minima = 10

// most returns vectors that hold the largest int32.
func most(v isa, n int) []reg.VecVirtual {
	value := GP64()
	MOVL(U32(math.MaxInt32), value.As32())
	first, rest := v.spreadRegister(value), v.vectors(n-1)
	for _, r := range rest {
		v.copy(first, r)
	}
	return append(rest, first)
}

func begin(v isa) {
	s := v.function("begin")
	table, starts := get(address(Param("table").Base())), get(address(Param("starts").Base()))
	span, out, mask := get(s.length("least")), get(s.base("least")), v.spread(s.field("mask"))
	loop("block", minima*v.lanes, span, func(first reg.GPVirtual) {
		least := most(v, minima)
		loop("start", 1, address(Param("starts").Len()), func(c reg.GPVirtual) {
			scores := row(table, get32(at(starts, c, 4)), span, 4)
			name := v.namer(mask, v.spreadRegister(c))
			for i, l := range least {
				score := v.load(at(scores, first, 4).Offset(i * v.bytes()))
				name(score)
				VPMINSD(score, l, l)
			}
		})
		for i, l := range least {
			v.copy(l, at(out, first, 4).Offset(i*v.bytes()))
		}
	})
	finish()
}

func assign(v isa) {
	s := v.function("assign")
	span, rivals := get(s.length("least")), get(s.base("rivals"))
	scores, out, was := get(s.base("scores")), get(s.base("least")), get(s.base("was"))
	moved, mask := newList(v, s.base("moved")), v.spread(s.field("mask"))
	loop("block", minima*v.lanes, span, func(reg.GPVirtual) {
		least := most(v, minima)
		loop("rival", 1, s.length("rivals"), func(r reg.GPVirtual) {
			rival := row(scores, get32(at(rivals, r, 4)), span, 4)
			for i, l := range least {
				VPMINSD(Mem{Base: rival, Disp: i * v.bytes()}, l, l)
			}
		})
		for i, l := range least {
			old := v.load(Mem{Base: out, Disp: i * v.bytes()})
			v.copy(l, Mem{Base: out, Disp: i * v.bytes()})
			v.copy(old, Mem{Base: was, Disp: i * v.bytes()})
			moved.addChanged(old, l, mask)
		}
		for _, pointer := range []reg.GPVirtual{scores, out, was} {
			ADDQ(U32(minima*v.bytes()), pointer)
		}
	})
	finish(moved.length)
}

// A list gathers the numbers of points, a vector of them at a time.
type list struct {
	isa
	base, length, table reg.GPVirtual
	// next holds the points' numbers, or for AVX2 the first's in every lane.
	next, step reg.VecVirtual
}

func newList(v isa, base Mem) list {
	l := list{isa: v, base: get(base), length: zero(), table: GP64(), step: v.spreadRegister(get(U32(v.lanes)))}
	if v.wide {
		l.next = v.load(v.places)
	} else {
		LEAQ(v.places, l.table)
		l.next = v.spreadRegister(l.length)
	}
	return l
}

// addChanged lists the lanes in which the masked bits of two vectors differ.
// It stores a whole vector, but never past the place of the latest point, and
// it changes old.
func (l list) addChanged(old, now, mask reg.VecVirtual) {
	points, bits := l.vector(), GP64()
	if l.wide {
		changed := K()
		VPXORD(now, old, old)
		VPTESTMD(mask, old, changed)
		VPCOMPRESSD(l.next, changed, old)
		KMOVW(changed, bits.As32())
		points = old
	} else {
		VPXOR(now, old, old)
		VPANDN(old, mask, points)
		VPCMPEQD(points, old, old)
		VMOVMSKPS(old, bits.As32())
		VPMOVZXBD(at(l.table, bits, 8), points)
		VPADDD(l.next, points, points)
		XORL(U32(0xff), bits.As32())
	}
	l.copy(points, at(l.base, l.length, 4))
	POPCNTL(bits.As32(), bits.As32())
	ADDQ(bits, l.length)
	VPADDD(l.step, l.next, l.next)
}

func measure(v isa) {
	s := v.function("measure")
	rivals, gaps, scores := get(s.base("rivals")), get(s.base("gaps")), get(s.base("scores"))
	// AVX-512 has the registers to hold the stripe's least scores.
	var least []Op
	for base, offset := get(s.base("least")), 0; offset < stripeBytes; offset += v.bytes() {
		if place := (Mem{Base: base, Disp: offset}); v.wide {
			least = append(least, v.load(place))
		} else {
			least = append(least, place)
		}
	}
	loop("rival", 1, s.length("rivals"), func(r reg.GPVirtual) {
		rival := row(scores, get32(at(rivals, r, 4)), get(U32(stripe)), 4)
		var chains [2]reg.VecVirtual // two, to hide the latency
		for i, l := range least {
			gap := v.load(Mem{Base: rival, Disp: i * v.bytes()})
			VPSUBD(l, gap, gap)
			if i < len(chains) {
				chains[i] = gap
			} else {
				VPMINSD(gap, chains[i%2], chains[i%2])
			}
		}
		VPMINSD(chains[1], chains[0], chains[0])
		MOVL(fold(VPMINSD, chains[0]), at(gaps, r, 4))
	})
	largest := v.vector()
	v.copy(least[0], largest)
	for _, l := range least[1:] {
		VPMAXSD(l, largest, largest)
	}
	finish(fold(VPMAXSD, largest))
}
