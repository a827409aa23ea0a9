package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// score takes the stale clusters two at a time, so that each load of points
// feeds two multiplications, and then the odd one.
func score(v isa) {
	s := v.function("score")
	stale, left := get(s.base("stale")), get(s.length("stale"))
	Label("two")
	CMPQ(left, U8(2))
	JL(LabelRef("one"))
	scoreClusters(v, s, stale, 2)
	ADDQ(U8(8), stale)
	SUBQ(U8(2), left)
	JMP(LabelRef("two"))
	Label("one")
	TESTQ(left, left)
	JZ(LabelRef("done"))
	scoreClusters(v, s, stale, 1)
	Label("done")
	finish()
}

// A target is a cluster being scored, and its sums for a block of points.
type target struct {
	number           Mem
	centroid, scores reg.GPVirtual
	sums             []reg.VecVirtual
}

func scoreClusters(v isa, s state, stale reg.GPVirtual, clusters int) {
	targets := make([]target, clusters)
	for i := range targets {
		number := Mem{Base: stale, Disp: 4 * i}
		c := get32(number)
		targets[i] = target{
			number:   number,
			centroid: row(s.base("centroids"), c, s.field("width"), 2),
			scores:   row(s.base("scores"), c, s.length("least"), 4),
		}
	}
	columns := get(s.base("columns"))
	loop("stripe", stripe, s.length("least"), func(first reg.GPVirtual) {
		for offset := 0; offset < stripeBytes; offset += v.block * v.bytes() {
			scoreBlock(v, s, targets, Mem{Base: get(columns), Disp: offset})
			mask := v.spread(s.field("mask"))
			for _, t := range targets {
				name := v.namer(mask, v.spread(t.number))
				for i, sum := range t.sums {
					name(sum)
					v.copy(sum, at(t.scores, first, 4).Offset(offset+i*v.bytes()))
				}
			}
		}
		nextStripe(s, columns)
	})
}

// scoreBlock leaves the scores in the targets' sums. It changes the base of points.
func scoreBlock(v isa, s state, targets []target, points Mem) {
	for i, t := range targets {
		half := v.spread(at(get(s.base("halves")), get32(t.number), 4))
		targets[i].sums = v.vectors(v.block)
		for b, sum := range targets[i].sums {
			VPADDD(points.Offset(b*v.bytes()), half, sum)
		}
	}
	loop("pair", 1, s.field("pairs"), func(pair reg.GPVirtual) {
		ADDQ(U32(stripeBytes), points.Base)
		var centroids []reg.VecVirtual
		for _, t := range targets {
			centroids = append(centroids, v.spread(at(t.centroid, pair, 4)))
		}
		for b := range v.block {
			x := v.load(points.Offset(b * v.bytes()))
			for i, t := range targets {
				v.dot(x, centroids[i], t.sums[b])
			}
		}
	})
}

// nextStripe advances a pointer into the columns by a stripe.
func nextStripe(s state, columns reg.GPVirtual) {
	size := GP64()
	IMUL3Q(U32(stripeBytes), s.field("depth"), size)
	ADDQ(size, columns)
}
