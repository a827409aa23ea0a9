package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
)

// sectionWords is the most words of a centroid that the registers hold.
const sectionWords = layout.CrossedWords

// score keeps a section of the centroids' words in registers and streams the
// points past them. A longer row takes several sections, each of which adds to
// the scores of the one before.
func score(v isa) {
	s := v.function("score")
	CMPB(s.field("crossed"), U8(0))
	JE(LabelRef("plain"))
	section{words: sectionWords, crossed: true}.score(v, s)
	finish()

	Label("plain")
	sec := section{first: zero(), last: AllocLocal(8)}
	Label("section")
	left, last := get(s.field("pairs")), GP64()
	SUBQ(sec.first, left)
	LEAQ(Mem{Base: left, Disp: -sectionWords - 1}, last)
	SARQ(U8(63), last)
	MOVQ(last, sec.last)
	for sec.words = sectionWords; sec.words > 0; sec.words-- {
		fewer := newLabel("fewer")
		CMPQ(left, U8(sec.words))
		JL(LabelRef(fewer))
		sec.score(v, s)
		JMP(LabelRef("next"))
		Label(fewer)
	}
	Label("next")
	ADDQ(U8(sectionWords), sec.first)
	CMPQ(sec.first, s.field("pairs"))
	JL(LabelRef("section"))
	finish()
}

// A section is a run of a row's words. A crossed one is the whole row: see state.crossed.
type section struct {
	words   int
	crossed bool
	first   reg.GPVirtual
	last    Mem // all ones in the section that ends the row, else zero
}

// score takes the stale clusters two at a time if the registers hold two, so
// that each load of points serves both.
func (sec section) score(v isa, s state) {
	stale, left := get(s.base("stale")), get(s.length("stale"))
	for clusters := v.clusters; clusters > 0; clusters-- {
		top, fewer := newLabel("clusters"), newLabel("fewer")
		Label(top)
		CMPQ(left, U8(clusters))
		JL(LabelRef(fewer))
		sec.scoreClusters(v, s, stale, clusters)
		ADDQ(U8(4*clusters), stale)
		SUBQ(U8(clusters), left)
		JMP(LabelRef(top))
		Label(fewer)
	}
}

// A target is a cluster being scored.
type target struct {
	centroid     []reg.VecVirtual
	half         reg.VecVirtual
	name         func(scores reg.VecVirtual)
	from, scores reg.GPVirtual
}

func (sec section) newTarget(v isa, s state, number Mem, mask reg.VecVirtual) target {
	c := get32(number)
	t := target{scores: row(s.base("scores"), c, s.length("least"), 4), from: get(s.base("lengths"))}
	centroid := row(s.base("centroids"), c, s.field("width"), 2)
	// The count's square is among those of the words only if dim is odd.
	t.half = v.spread(s.field("spare"))
	if !sec.crossed {
		TESTQ(sec.first, sec.first)
		CMOVQNE(t.scores, t.from)
		first := newLabel("first")
		JZ(LabelRef(first))
		loop("earlier", 1, sec.first, func(reg.GPVirtual) {
			word := v.spread(Mem{Base: centroid})
			v.dot(word, word, t.half)
			ADDQ(U8(4), centroid)
		})
		Label(first)
	}
	for w := range sec.words {
		t.centroid = append(t.centroid, v.spread(Mem{Base: centroid, Disp: 4 * w}))
	}
	for w := 0; w < sec.words; w++ {
		x := t.centroid[w]
		if sec.crosses(w) { // a² + b² - 2ab
			x, w = v.vector(), w+1
			VPSUBW(t.centroid[w-1], t.centroid[w], x)
		}
		v.dot(x, x, t.half)
	}
	VPSRLD(U8(1), t.half, t.half)
	sec.onlyInLast(v, t.half)
	t.name = v.namer(mask, v.spread(number))
	return t
}

func (sec section) crosses(word int) bool { return sec.crossed && word >= layout.FirstCrossed }

// onlyInLast clears x in every other section.
func (sec section) onlyInLast(v isa, x reg.VecVirtual) {
	if !sec.crossed {
		v.and(v.spread(sec.last), x)
	}
}

func (sec section) scoreClusters(v isa, s state, stale reg.GPVirtual, clusters int) {
	mask := v.spread(s.field("mask"))
	sec.onlyInLast(v, mask)
	targets := make([]target, clusters)
	for i := range targets {
		targets[i] = sec.newTarget(v, s, Mem{Base: stale, Disp: 4 * i}, mask)
	}
	columns, stride := get(s.base("columns")), blockStride(s)
	if !sec.crossed {
		columns = row(columns, sec.first, get(U32(layout.Block)), 4)
	}
	loop("block", layout.Block, get(s.length("least")), func(first reg.GPVirtual) {
		for offset := 0; offset < layout.BlockBytes; offset += v.bytes() {
			sums := v.vectors(clusters)
			var from Op
			for i, t := range targets {
				if i == 0 || !sec.crossed {
					from = operand(v, at(t.from, first, 4).Offset(offset), clusters)
				}
				VPADDD(from, t.half, sums[i])
			}
			sec.addProducts(v, targets, Mem{Base: columns, Disp: offset}, sums)
			for i, t := range targets {
				t.name(sums[i])
				v.copy(sums[i], at(t.scores, first, 4).Offset(offset))
			}
		}
		ADDQ(stride, columns)
	})
}

// operand returns m, loaded into a register if it has several uses.
func operand(v isa, m Mem, uses int) Op {
	if uses == 1 {
		return m
	}
	return v.load(m)
}

// addProducts adds to each target's sum the products of its centroid with a vector of points.
func (sec section) addProducts(v isa, targets []target, points Mem, sums []reg.VecVirtual) {
	word := func(w int) Op { return operand(v, points.Offset(w*layout.BlockBytes), len(targets)) }
	for w := 0; w < sec.words; w++ {
		x := word(w)
		if !sec.crosses(w) {
			for i, t := range targets {
				v.dot(x, t.centroid[w], sums[i])
			}
			continue
		}
		y := word(w + 1)
		for i, t := range targets {
			a, b := v.vector(), v.vector()
			VPADDW(x, t.centroid[w+1], a)
			VPADDW(y, t.centroid[w], b)
			v.dot(a, b, sums[i])
		}
		w++
	}
}

// blockStride returns the bytes from one block of the columns to the next.
func blockStride(s state) reg.GPVirtual {
	size := GP64()
	IMUL3Q(U32(layout.BlockBytes), s.field("depth"), size)
	return size
}
