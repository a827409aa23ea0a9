package kmeans

import (
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// maxRounds ends a run that rounding has sent round a cycle. Runs on recordings
// take tens of rounds, or a few hundred in pass 2.
const maxRounds = 20000

const everyCluster = math.MaxUint64

// A lloyd is what the two ways of running on the grid share.
type lloyd struct {
	*loops
	state
	grid grid
}

// load puts the points on the grid.
func (l *lloyd) load(points ecg.Vectors) {
	l.grid.load(points)
	l.crossed = l.crosses && l.grid.crossable()
}

// A strategy is a way to find every point's nearest centroid on the grid. Both
// find the same.
type strategy interface {
	// prepare readies it for runs on the grid, which has these distinct rows.
	prepare(distinct []int32)
	// crowded is grid.crowded, for distinct rows.
	crowded(starts []int32, within int) bool
	// start gives each point to the nearest of the starts.
	start(starts []int32)
	// reassign gives each point to its nearest centroid, after the stale ones
	// have shifted. It returns the clusters that changed, as moveGo does.
	reassign() uint64
	// clusters returns a word for each row, with its cluster under the mask.
	clusters() []int32
	// spread returns the Qe of a converged run in squared steps, give or take
	// the rounding of the centroids, or any part of it that is above enough.
	spread(enough float64) float64
}

// An outcome is how a run ended.
type outcome int

const (
	kept       outcome = iota
	discarded          // a cluster fell empty, or the run cannot be the best
	unresolved         // the grid is too coarse for the run
)

// The grid serves a run if its starts are so many squared steps apart, and its
// Qe is so many, for each value of the bits that a score loses to the mask.
const (
	leastApart  = 8
	leastSpread = 64
)

// run does one run. It discards it if its Qe, taken from the points as given,
// is sure to be above limit, or if stop returns true between two rounds.
// Whether a run is unresolved does not depend on limit.
func (l *lloyd) run(s strategy, starts []int32, limit float64, stop func() bool) outcome {
	grain := max(int(l.mask)+1, 32)
	if s.crowded(starts, leastApart*grain) {
		return unresolved
	}
	if v := l.converge(s, starts, stop); v != kept {
		return v
	}
	// The root of Qe is a norm of the points' offsets from their centroids, so
	// rounding both changes it by no more than it moves them.
	root := float64(math.Sqrt(limit)*l.grid.scale) + float64(2*l.grid.rounding()) + 2
	fine := float64(leastSpread * grain)
	switch spread := s.spread(max(root*root, fine)); {
	case spread <= fine:
		return unresolved
	case spread > root*root:
		return discarded
	}
	return kept
}

func (l *lloyd) converge(s strategy, starts []int32, stop func() bool) outcome {
	s.start(starts)
	clear(l.sums)
	l.tally(&l.state, s.clusters())
	changed := uint64(everyCluster)
	for round := range maxRounds {
		if !l.recentre(changed) || round%16 == 15 && stop() {
			return discarded
		}
		if changed = s.reassign(); changed == 0 {
			return kept
		}
	}
	return unresolved
}

// place puts the centroids at the given rows, and marks them all stale.
func (l *lloyd) place(starts []int32) {
	for c, p := range starts {
		for j, x := range l.rows[int(p)*l.width:][:l.width] {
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

// below returns how many of the rising numbers are less than n.
func below(rising []int32, n int) int {
	i := len(rising)
	for i > 0 && int(rising[i-1]) >= n {
		i--
	}
	return i
}
