package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
)

// minima is the number of vectors of least scores that stay in registers.
const minima = 10

// most returns vectors that hold the largest int32.
func most(v isa, n int) []reg.VecVirtual {
	first, rest := v.constant(math.MaxInt32), v.vectors(n-1)
	for _, r := range rest {
		v.copy(first, r)
	}
	return append(rest, first)
}

// runs emits body for runs of the points in view, each as long as the registers
// allow. Body gets the first point of its run.
func runs(v isa, span reg.GPVirtual, body func(first reg.GPVirtual, vectors int)) {
	first, top, done := zero(), newLabel("run"), newLabel("done")
	Label(top)
	left := get(span)
	SUBQ(first, left)
	for points := minima * v.lanes; points > 0; points -= layout.Block {
		fewer := newLabel("fewer")
		CMPQ(left, U32(points))
		JL(LabelRef(fewer))
		body(first, points/v.lanes)
		if points == minima*v.lanes {
			ADDQ(U32(points), first)
			JMP(LabelRef(top))
		} else {
			JMP(LabelRef(done))
		}
		Label(fewer)
	}
	Label(done)
}

func begin(v isa) {
	s := v.function("begin")
	table, starts := get(address(Param("table").Base())), get(address(Param("starts").Base()))
	span, out, mask := get(s.length("least")), get(s.base("least")), v.spread(s.field("mask"))
	runs(v, span, func(first reg.GPVirtual, vectors int) {
		least := most(v, vectors)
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
	span, moved, mask := get(s.length("least")), newList(v, s.base("moved")), v.spread(s.field("mask"))
	runs(v, span, func(first reg.GPVirtual, vectors int) {
		least, rival := most(v, vectors), offset(s.base("scores"), first, 4)
		loop("cluster", 1, get(s.field("k")), func(reg.GPVirtual) {
			for i, l := range least {
				VPMINSD(Mem{Base: rival, Disp: i * v.bytes()}, l, l)
			}
			LEAQ(at(rival, span, 4), rival)
		})
		out, was := offset(s.base("least"), first, 4), offset(s.base("was"), first, 4)
		for i, l := range least {
			old := v.load(Mem{Base: was, Disp: i * v.bytes()})
			v.copy(l, Mem{Base: out, Disp: i * v.bytes()})
			moved.addChanged(old, l, mask)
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
// It changes old.
func (l list) addChanged(old, now, mask reg.VecVirtual) {
	if l.wide {
		changed := K()
		VPXORD(now, old, old)
		VPTESTMD(mask, old, changed)
		l.addMasked(changed)
		return
	}
	others, bits := l.vector(), GP64()
	VPXOR(now, old, old)
	VPANDN(old, mask, others)
	VPCMPEQD(others, old, old)
	VMOVMSKPS(old, bits.As32())
	XORL(U32(0xff), bits.As32())
	l.addBits(bits)
}

// addNegative lists the lanes of x that are below zero.
func (l list) addNegative(x reg.VecVirtual) {
	if l.wide {
		negative := K()
		VPMOVD2M(x, negative)
		l.addMasked(negative)
		return
	}
	bits := GP64()
	VMOVMSKPS(x, bits.As32())
	l.addBits(bits)
}

func (l list) addMasked(lanes reg.OpmaskVirtual) {
	points, bits := l.vector(), GP64()
	VMOVDQA32(l.next, points) // the compression would else wait for what the register held
	VPCOMPRESSD(l.next, lanes, points)
	KMOVW(lanes, bits.As32())
	l.add(points, bits)
}

func (l list) addBits(bits reg.GPVirtual) {
	points := l.vector()
	VPMOVZXBD(at(l.table, bits, 8), points)
	VPADDD(l.next, points, points)
	l.add(points, bits)
}

// add keeps as many of points as bits are set. It stores the whole vector, but
// never past the place of the latest point.
func (l list) add(points reg.VecVirtual, bits reg.GPVirtual) {
	l.copy(points, at(l.base, l.length, 4))
	POPCNTL(bits.As32(), bits.As32())
	ADDQ(bits, l.length)
	VPADDD(l.step, l.next, l.next)
}
