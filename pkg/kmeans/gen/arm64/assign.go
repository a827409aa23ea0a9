package main

import (
	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
	"github.com/keybeat/keybeat/tools/neon"
)

func begin(file *neon.File) {
	r := newRoutine(file, "begin")
	table, starts, k := r.Arg("table_base"), r.Arg("starts_base"), r.Arg("starts_len")
	out, rowBytes, mask := r.field("least"), r.scaled(r.length("least"), 2), r.spread(r.mask())
	r.Loop("block", r.length("least"), layout.Block, func() {
		least, c := r.most(), r.constant(0)
		r.Loop("start", k, 1, func() {
			scores := r.loadBlock(r.row(table, r.word("[%v, %v, lsl #2]", starts, c), rowBytes))
			r.name(scores, r.spread(c), mask)
			r.each("smin", least, scores)
			r.Op("add %v, %v, #1", c, c)
		})
		r.storeBlock(least, out)
		r.Op("add %v, %v, #%d", table, table, layout.BlockBytes)
	})
}

func assign(file *neon.File) {
	r := newRoutine(file, "assign")
	out, was, mask, moved := r.field("least"), r.field("was"), r.spread(r.mask()), newList(r, "moved")
	var least []neon.V
	eachScore(r, func() { least = r.most() }, func(scores []neon.V) { r.each("smin", least, scores) }, func() {
		r.storeBlock(least, out)
		moved.addChanged(r.nextBlock(was), least, mask)
	})
	r.Result("ret", moved.length)
}

// eachScore emits, for each block in view, before, then body for each cluster's scores, then after.
func eachScore(r routine, before func(), body func(scores []neon.V), after func()) {
	first, rowBytes, k := r.field("scores"), r.scaled(r.length("least"), 2), r.field("k")
	r.Loop("block", r.length("least"), layout.Block, func() {
		before()
		at := r.copy(first)
		r.Loop("cluster", k, 1, func() {
			scores := r.Vs(blockVectors)
			r.Op("ld1 %s, [%v], %v", neon.List(scores, "4s"), at, rowBytes)
			body(scores)
		})
		after()
		r.Op("add %v, %v, #%d", first, first, layout.BlockBytes)
	})
}

// A list gathers the numbers of points, a block of them at a time.
type list struct {
	routine
	base, length, first neon.X
}

func newList(r routine, field string) list {
	return list{r, r.field(field), r.constant(0), r.constant(0)}
}

// addChanged lists the points for which the masked bits of two blocks differ. It changes old.
func (l list) addChanged(old, now []neon.V, mask neon.V) {
	for i, v := range old {
		l.Op("eor %v.16b, %v.16b, %v.16b", v, v, now[i])
		l.Op("cmtst %v.4s, %v.4s, %v.4s", v, v, mask)
	}
	l.add(old)
}

// add lists the points whose word is all ones, and changes the words. NEON cannot
// pack lanes by a mask, so they are narrowed to four bits each and read one by one.
func (l list) add(words []neon.V) {
	l.Op("uzp1 %v.8h, %v.8h, %v.8h", words[0], words[0], words[1])
	l.Op("uzp1 %v.8h, %v.8h, %v.8h", words[2], words[2], words[3])
	l.Op("uzp1 %v.16b, %v.16b, %v.16b", words[0], words[0], words[2])
	l.Op("shrn %v.8b, %v.8h, #4", words[0], words[0])
	bits, x, top, done := l.X(), l.X(), l.NewLabel("listed"), l.NewLabel("done")
	l.Op("fmov %v, %s", bits, words[0].D())
	l.Op("ands %v, %v, #0x1111111111111111", bits, bits)
	l.Op("b.eq %s", done)
	l.Label(top)
	l.Op("rbit %v, %v", x, bits)
	l.Op("clz %v, %v", x, x)
	l.Op("add %v, %v, %v, lsr #2", x, l.first, x)
	l.Op("str %s, [%v, %v, lsl #2]", x.W(), l.base, l.length)
	l.Op("add %v, %v, #1", l.length, l.length)
	l.Op("sub %v, %v, #1", x, bits)
	l.Op("ands %v, %v, %v", bits, bits, x)
	l.Op("b.ne %s", top)
	l.Label(done)
	l.Op("add %v, %v, #%d", l.first, l.first, layout.Block)
}
