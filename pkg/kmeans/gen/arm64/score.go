package main

import (
	"github.com/keybeat/keybeat/pkg/kmeans/gen/layout"
	"github.com/keybeat/keybeat/tools/neon"
)

// A scorer has what the scoring of every cluster needs.
type scorer struct {
	routine
	stale, left, span, stride neon.X
	mask                      neon.V
}

// A target is a cluster being scored.
type target struct {
	centroid, scores neon.X
	half, cluster    neon.V
}

func score(file *neon.File) {
	r := newRoutine(file, "score")
	// Only the lower sixteen registers can give one lane to a multiplication.
	weights := r.Vs(3)
	s := scorer{r, r.field("stale"), r.length("stale"), r.length("least"), blockStride(r), r.spread(r.mask())}
	plain := r.NewLabel("plain")
	r.unlessCrossed(plain)
	s.take(1, func(targets []target) { s.crossed(targets[0], weights[0]) })
	r.Label(plain)
	for clusters := len(weights); clusters > 0; clusters-- {
		s.take(clusters, func(targets []target) { s.plain(targets, weights) })
	}
}

// take emits body for so many stale clusters at a time, while so many are left.
func (s scorer) take(clusters int, body func([]target)) {
	top, fewer := s.NewLabel("clusters"), s.NewLabel("fewer")
	s.Label(top)
	s.Op("cmp %v, #%d", s.left, clusters)
	s.Op("b.lt %s", fewer)
	s.Scope(func() {
		targets := make([]target, clusters)
		for i := range targets {
			targets[i] = s.nextTarget()
		}
		body(targets)
	})
	s.Op("sub %v, %v, #%d", s.left, s.left, clusters)
	s.Op("b %s", top)
	s.Label(fewer)
}

func (s scorer) nextTarget() target {
	t := target{centroid: s.field("centroids"), scores: s.field("scores"), half: s.V(), cluster: s.V()}
	s.Scope(func() {
		c := s.word("[%v], #4", s.stale)
		s.Op("dup %v.4s, %s", t.cluster, c.W())
		s.Op("madd %v, %v, %v, %v", t.centroid, c, s.scaled(s.field("width"), 1), t.centroid)
		s.Op("madd %v, %v, %v, %v", t.scores, c, s.scaled(s.copy(s.span), 2), t.scores)
		square, at := s.zeros(1)[0], s.copy(t.centroid)
		s.Loop("square", s.counted(), 8, func() {
			x := s.V()
			s.Op("ldr %s, [%v], #16", x.Q(), at)
			s.multiply("smlal", []neon.V{square, square}, x, x)
		})
		s.Op("addv %s, %v.4s", square.S(), square)
		s.Op("ushr %v.4s, %v.4s, #1", square, square)
		s.Op("dup %v.4s, %v.s[0]", t.half, square)
	})
	return t
}

// blocks scores every block. Products adds to each target's sums its products
// with the block whose columns start at an address, which it may change.
func (s scorer) blocks(targets []target, products func(sums [][]neon.V, columns neon.X)) {
	columns, lengths := s.field("columns"), s.field("lengths")
	s.Loop("block", s.span, layout.Block, func() {
		sums := [][]neon.V{s.nextBlock(lengths)}
		for range targets[1:] {
			sums = append(sums, s.Vs(blockVectors))
		}
		for i := len(targets) - 1; i >= 0; i-- {
			for b, sum := range sums[i] {
				s.Op("add %v.4s, %v.4s, %v.4s", sum, sums[0][b], targets[i].half)
			}
		}
		products(sums, s.copy(columns))
		for i, t := range targets {
			s.name(sums[i], t.cluster, s.mask)
			s.storeBlock(sums[i], t.scores)
		}
		s.Op("add %v, %v, %v", columns, columns, s.stride)
	})
}

// addWord adds the products of a block's word with two lanes of weights.
func (s scorer) addWord(sums, word []neon.V, weights neon.V, firstLane int) {
	for i, x := range word {
		s.Op("smlal %v.4s, %v.4h, %v.h[%d]", sums[i%2*2], x, weights, firstLane+i/2)
		s.Op("smlal2 %v.4s, %v.8h, %v.h[%d]", sums[i%2*2+1], x, weights, firstLane+i/2)
	}
}

// plain takes rows of any length. Each load of points serves every target.
func (s scorer) plain(targets []target, weights []neon.V) {
	pairs := s.field("pairs")
	s.blocks(targets, func(sums [][]neon.V, columns neon.X) {
		pair := s.constant(0)
		s.Loop("pair", pairs, 1, func() {
			word := s.nextBlock(columns)
			for i, t := range targets {
				s.Op("ldr %s, [%v, %v, lsl #2]", weights[i].S(), t.centroid, pair)
				s.addWord(sums[i], word, weights[i], 0)
			}
			s.Op("add %v, %v, #1", pair, pair)
		})
	})
}

// crossed keeps the whole centroid in registers: see state.crossed. Arm's own cores
// multiply in only half of their vector units, so the additions cost nothing there.
func (s scorer) crossed(t target, weights neon.V) {
	const first = 2 * layout.FirstCrossed
	centroid := s.Vs(2*layout.CrossedWords - first)
	s.Op("ldr %s, [%v], #%d", weights.Q(), t.centroid, 2*first)
	for j := 0; j < len(centroid); j += 4 {
		s.Op("ld4r %s, [%v], #8", neon.List(centroid[j:j+4], "8h"), t.centroid)
	}
	for _, j := range crossedFeatures() {
		s.Op("smlsl %v.4s, %v.4h, %v.4h", t.half, centroid[j-first], centroid[j+2-first])
	}
	s.blocks([]target{t}, func(sums [][]neon.V, columns neon.X) {
		x := s.Vs(4)
		load := func(to []neon.V, feature int) {
			s.Op("ldp %s, %s, [%v, #%d]", to[0].Q(), to[1].Q(), columns, feature*featureBytes)
		}
		for j := 0; j < first; j += 2 {
			load(x[:2], j)
			load(x[2:], j+1)
			s.addWord(sums[0], x, weights, j)
		}
		for _, j := range crossedFeatures() {
			load(x[:2], j)
			load(x[2:], j+2)
			for half := range 2 {
				a, b := x[half], x[2+half]
				s.Op("add %v.8h, %v.8h, %v.8h", a, a, centroid[j+2-first])
				s.Op("add %v.8h, %v.8h, %v.8h", b, b, centroid[j-first])
				s.multiply("smlal", sums[0][2*half:], a, b)
			}
		}
	})
}
