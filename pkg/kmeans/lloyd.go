package kmeans

import (
	"context"
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// maxRounds ends a run that rounding has sent round a cycle, and discards
	// it. Runs on recordings take tens of rounds, or a few hundred in pass 2.
	maxRounds = 20000
	// maxTabled is the most points for which a table of all their distances,
	// and one of all their scores, stay in the cache.
	maxTabled = 6 * stripe

	everyCluster = math.MaxUint64
)

// A lloyd does runs on the grid. Few points, such as a frame's, are all in view
// at once; more are taken a stripe at a time, with bounds.
type lloyd struct {
	*loops
	state
	grid   grid
	tabled bool
	order  []int32 // the row at each place of the grid
	all    []int32 // the least score of each place
	table  []int32 // the scores for a centroid at each point, if tabled
	shares []float64
	bounds bounds
}

// load puts points on the grid, which has been fitted to them.
func (l *lloyd) load(points ecg.Vectors, tabled bool) {
	g := &l.grid
	l.tabled, l.order, l.all = tabled, count(l.order, g.n), resize(l.all, g.span)
	if !tabled {
		l.bounds.arrange(points, l.order)
	}
	g.fill(points, l.order)
	if !tabled {
		return
	}
	l.view(0, g.span)
	l.reserve(g, g.n, 0)
	l.place(l.order)
	l.table = resize(l.table, g.n*g.span)
	scores := l.scores
	l.scores, l.mask = l.table, 0
	l.score(&l.state)
	l.scores = scores
}

// view shows the kernels span places from first, the start of a stripe.
func (l *lloyd) view(first, span int) {
	g := &l.grid
	l.rows, l.columns = g.rows[first*g.width:], g.columns[first*(1+g.pairs):]
	l.least = l.all[first : first+span]
}

// setK prepares for runs with k clusters.
func (l *lloyd) setK(k int) {
	span := stripe
	if l.tabled {
		span = l.grid.span
	}
	l.reserve(&l.grid, k, span)
}

// place puts the centroids at the given places, and marks them all stale.
func (l *lloyd) place(starts []int32) {
	for c, p := range starts {
		for j, x := range l.grid.rows[int(p)*l.width:][:l.width] {
			l.sums[c*l.width+j] = int32(x)
		}
	}
	l.recentre(everyCluster)
}

// recentre reports whether every cluster still has a point.
func (l *lloyd) recentre(changed uint64) bool {
	l.stale = l.list[:l.centre(&l.state, changed)]
	return len(l.stale) > 0
}

// reassign gives the points in view, of which the first n are no padding, to
// the nearest rival. It returns the clusters that changed, as moveGo does.
func (l *lloyd) reassign(n int) uint64 {
	moves := l.assign(&l.state)
	for moves > 0 && int(l.moved[moves-1]) >= n {
		moves--
	}
	if moves == 0 {
		return 0
	}
	return l.move(&l.state, moves)
}

// converge runs from the given rows and reports whether the run is to be kept.
func (l *lloyd) converge(ctx context.Context, starts []int32) bool {
	if !l.tabled {
		return l.convergeBounded(ctx, starts)
	}
	clear(l.sums)
	l.begin(&l.state, l.table, starts)
	l.tally(&l.state, l.grid.n)
	changed := uint64(everyCluster)
	for range maxRounds {
		if !l.recentre(changed) {
			return false
		}
		l.score(&l.state)
		if changed = l.reassign(l.grid.n); changed == 0 {
			return true
		}
	}
	return false
}

// exceeds reports whether the converged run's mean squared distance, the Qe of
// the index, is sure to be more than limit when taken from the points as given.
// The root of Qe is a norm of the points' offsets from their centroids, so
// rounding both changes it by no more than it moves them.
func (l *lloyd) exceeds(limit float64) bool {
	root := math.Sqrt(limit)*l.grid.scale + 2*l.grid.rounding() + 1
	left := root * root / 2 * float64(l.k)
	l.shares = resize(l.shares, l.k)
	for c := range l.shares {
		l.shares[c] = 1 / float64(l.size(c))
	}
	shares, mask := l.shares, l.mask
	part := func(score int32) float64 { return float64(score&^mask) * shares[score&mask] }
	// Four at a time, for speed; any that are left over would only add to the sum.
	for s := l.all[:l.grid.n]; len(s) >= 4; s = s[4:] {
		if left -= (part(s[0]) + part(s[1])) + (part(s[2]) + part(s[3])); left < 0 {
			return true
		}
	}
	return false
}

// export writes each row's cluster.
func (l *lloyd) export(clusters []int32) {
	for p, row := range l.order {
		clusters[row] = l.all[p] & l.mask
	}
}
