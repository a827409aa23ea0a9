package main

import "github.com/keybeat/keybeat/tools/neon"

// An adder has what it takes to add rows to the sums of clusters.
type adder struct {
	routine
	rows, rowBytes, sums, sumBytes, mask, values neon.X
}

func newAdder(r routine) adder {
	return adder{r, r.field("rows"), r.scaled(r.field("width"), 1), r.field("sums"), r.scaled(r.field("width"), 2), r.mask(), r.counted()}
}

// A change applies saddw or ssubw to the sums of the cluster that a score names.
type change struct {
	op    string
	score neon.X
}

// apply makes the changes with row p. It leaves only the cluster in each score.
func (a adder) apply(p neon.X, changes ...change) {
	row, sums := a.row(a.rows, p, a.rowBytes), make([]neon.X, len(changes))
	for i, c := range changes {
		a.Op("and %v, %v, %v", c.score, c.score, a.mask)
		sums[i] = a.row(a.sums, c.score, a.sumBytes)
	}
	a.Loop("features", a.values, 8, func() {
		x, low, high := a.V(), a.V(), a.V()
		a.Op("ldr %s, [%v], #16", x.Q(), row)
		for i, c := range changes {
			a.Op("ldp %s, %s, [%v]", low.Q(), high.Q(), sums[i])
			a.Op("%s %v.4s, %v.4s, %v.4h", c.op, low, low, x)
			a.Op("%s2 %v.4s, %v.4s, %v.8h", c.op, high, high, x)
			a.Op("stp %s, %s, [%v], #32", low.Q(), high.Q(), sums[i])
		}
	})
}

func tally(file *neon.File) {
	r := newRoutine(file, "tally")
	clusters, n := r.Arg("clusters_base"), r.Arg("clusters_len")
	a, p := newAdder(r), r.constant(0)
	r.Loop("point", n, 1, func() {
		a.apply(p, change{"saddw", r.word("[%v, %v, lsl #2]", clusters, p)})
		r.Op("add %v, %v, #1", p, p)
	})
}

func move(file *neon.File) {
	r := newRoutine(file, "move")
	moves := r.Arg("moves")
	a, changed, one := newAdder(r), r.constant(0), r.constant(1)
	moved, points, was, least := r.field("moved"), r.field("points"), r.field("was"), r.field("least")
	r.Loop("move", moves, 1, func() {
		i := r.word("[%v], #4", moved)
		of := func(words neon.X) neon.X { return r.word("[%v, %v, lsl #2]", words, i) }
		from, to := of(was), of(least)
		a.apply(of(points), change{"ssubw", from}, change{"saddw", to})
		for _, c := range []neon.X{from, to} {
			r.Op("lsl %v, %v, %v", c, one, c) // takes the count mod 64
			r.Op("orr %v, %v, %v", changed, changed, c)
		}
	})
	r.Result("ret", changed)
}

func centre(file *neon.File) {
	r := newRoutine(file, "centre")
	changed := r.Arg("changed")
	k, dim, width, stale, listed := r.field("k"), r.field("dim"), r.field("width"), r.field("list"), r.constant(0)
	c, x, minusOne := r.X(), r.X(), r.V()
	r.Op("fmov %v.4s, #-1.0", minusOne)
	r.Label("bit")
	r.Op("cbz %v, done", changed)
	r.Op("rbit %v, %v", c, changed)
	r.Op("clz %v, %v", c, c)
	r.Op("sub %v, %v, #1", x, changed)
	r.Op("and %v, %v, %v", changed, changed, x)
	r.Label("cluster")
	r.Op("cmp %v, %v", c, k)
	r.Op("b.ge bit")
	r.Op("mul %v, %v, %v", x, c, width)
	sum, centroid := r.field("sums"), r.field("centroids")
	r.Op("add %v, %v, %v, lsl #2", sum, sum, x)
	r.Op("add %v, %v, %v, lsl #1", centroid, centroid, x)
	size := r.word("[%v, %v, lsl #2]", sum, dim)
	r.Op("cbz %v, empty", size)
	share := r.V()
	r.Op("scvtf %s, %s", share.S(), size.W())
	r.Op("fdiv %s, %s, %s", share.S(), minusOne.S(), share.S())
	r.Loop("feature", width, 4*blockVectors, func() { mean(r, centroid, sum, share) })
	r.Op("str %s, [%v, %v, lsl #2]", c.W(), stale, listed)
	r.Op("add %v, %v, #1", listed, listed)
	r.Op("add %v, %v, #64", c, c)
	r.Op("b cluster")
	r.Label("empty")
	r.Op("mov %v, #0", listed)
	r.Label("done")
	r.Result("ret", listed)
}

// mean stores the next sixteen sums times share, rounded.
func mean(r routine, centroid, sum neon.X, share neon.V) {
	parts := r.nextBlock(sum)
	for _, v := range parts {
		r.Op("scvtf %v.4s, %v.4s", v, v)
		r.Op("fmul %v.4s, %v.4s, %v.s[0]", v, v, share)
		r.Op("fcvtns %v.4s, %v.4s", v, v)
	}
	for i := range 2 {
		r.Op("uzp1 %v.8h, %v.8h, %v.8h", parts[i], parts[2*i], parts[2*i+1])
	}
	r.Op("stp %s, %s, [%v], #32", parts[0].Q(), parts[1].Q(), centroid)
}
