package main

import (
	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
	"github.com/keybeat/keybeat/tools/neon"
)

func rank(file *neon.File) {
	r := newRoutine(file, "rank")
	out, was, points, slacks := r.field("least"), r.field("was"), r.field("points"), r.field("slacks")
	moved, limits := newList(r, "moved"), newLimits(r)
	var least, second []neon.V
	eachScore(r, func() { least, second = r.most(), r.most() }, func(scores []neon.V) {
		loser := r.V()
		for i, score := range scores {
			r.Op("smax %v.4s, %v.4s, %v.4s", loser, score, least[i])
			r.Op("smin %v.4s, %v.4s, %v.4s", least[i], least[i], score)
			r.Op("smin %v.4s, %v.4s, %v.4s", second[i], second[i], loser)
		}
	}, func() {
		for i := range least {
			r.Scope(func() { limits.slacken(r, least[i], second[i]) })
		}
		fresh, old := r.copy(out), r.copy(was)
		r.storeBlock(second, out)
		r.Loop("point", r.constant(layout.Block), 1, func() {
			p, slack := r.word("[%v], #4", points), r.word("[%v], #4", fresh)
			r.Op("str %s, [%v], #4", r.word("[%v, %v, lsl #2]", slacks, p).W(), was)
			r.Op("str %s, [%v, %v, lsl #2]", slack.W(), slacks, p)
		})
		moved.addChanged(r.loadBlock(old), second, limits.mask)
	})
	r.Result("ret", moved.length)
}

// limits are the constants that turn scores into slacks.
type limits struct{ mask, blur, threeBlurs, none, minusOne, longest neon.V }

func newLimits(r routine) limits {
	x := r.mask()
	l := limits{mask: r.spread(x), none: r.zeros(1)[0], minusOne: r.spread(r.constant(-1)), longest: r.spread(r.constant(layout.MaxSlack))}
	r.Op("add %v, %v, #3", x, x)
	l.blur = r.spread(x)
	r.Op("add %v, %v, %v, lsl #1", x, x, x)
	l.threeBlurs = r.spread(x)
	return l
}

// slacken turns the second least scores into slacks.
func (l limits) slacken(r routine, least, far neon.V) {
	near := r.V()
	apply := func(op string, x neon.V) { r.Op("%s %v.4s, %v.4s, %v.4s", op, far, far, x) }
	r.Op("add %v.4s, %v.4s, %v.4s", near, least, l.threeBlurs)
	apply("sub", l.blur)
	apply("smax", l.none)
	for _, x := range []neon.V{near, far} {
		r.Op("scvtf %v.4s, %v.4s", x, x)
		r.Op("fsqrt %v.4s, %v.4s", x, x)
	}
	apply("fsub", near)
	r.Op("fcvtzs %v.4s, %v.4s", far, far)
	apply("add", l.minusOne)
	apply("smin", l.longest)
	apply("smax", l.minusOne)
	r.Op("shl %v.4s, %v.4s, #%d", far, far, layout.SlackShift)
	r.name([]neon.V{far}, least, l.mask)
}

func expire(file *neon.File) {
	r := newRoutine(file, "expire")
	at, due, drifts := r.field("slacks"), newList(r, "due"), newTable(r, "drifts")
	r.Loop("block", r.length("slacks"), layout.Block, func() {
		slacks := r.loadBlock(at)
		r.each("sub", slacks, drifts.lookUp(r, slacks))
		r.storeBlock(slacks, at)
		for _, v := range slacks {
			r.Op("cmlt %v.4s, %v.4s, #0", v, v)
		}
		due.add(slacks)
	})
	r.Result("ret", due.length)
}

func weigh(file *neon.File) {
	r := newRoutine(file, "weigh")
	n := r.Arg("n")
	at, weights, sums := r.field("least"), newTable(r, "weights"), r.zeros(2)
	r.Loop("block", n, layout.Block, func() {
		scores := r.nextBlock(at)
		for i, weight := range weights.lookUp(r, scores) {
			r.multiply("smlal", sums, scores[i], weight)
		}
	})
	r.each("add", sums[:1], sums[1:])
	r.Op("addv %s, %v.4s", sums[0].S(), sums[0])
	r.Op("fmov %s, %s", n.W(), sums[0].S())
	r.Result("ret", n)
}

// A table holds the high halves of a field's 32 words, whose low halves are 0.
type table struct {
	halves []neon.V
	// An entry's number times scale, plus bytes, names its two bytes and two beyond the table.
	entries, scale, bytes neon.V
}

func newTable(r routine, field string) table {
	t := table{r.Vs(4), r.spread(r.constant(31)), r.spread(r.constant(0x0202 << 16)), r.spread(r.constant(0x0100<<16 | 0xffff))}
	r.Scope(func() {
		at, words := r.X(), r.Vs(2)
		r.Op("add %v, %v, #%d", at, r.state, r.offset(field))
		for _, half := range t.halves {
			r.Op("ld1 %s, [%v], #32", neon.List(words, "4s"), at)
			r.Op("uzp2 %v.8h, %v.8h, %v.8h", half, words[0], words[1])
		}
	})
	return t
}

// lookUp returns the words that the five low bits of each index name.
func (t table) lookUp(r routine, indexes []neon.V) []neon.V {
	found := r.Vs(len(indexes))
	for i, v := range found {
		r.Op("and %v.16b, %v.16b, %v.16b", v, indexes[i], t.entries)
		r.Op("mul %v.4s, %v.4s, %v.4s", v, v, t.scale)
		r.Op("add %v.4s, %v.4s, %v.4s", v, v, t.bytes)
		r.Op("tbl %v.16b, %s, %v.16b", v, neon.List(t.halves, "16b"), v)
	}
	return found
}
