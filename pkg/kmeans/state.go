package kmeans

import (
	"math/bits"
	"slices"
)

const (
	// block is the number of points that a kernel takes at a time, one in each lane.
	block = 16
	// stripe is the number of points that type bounded has in view.
	stripe = 10 * block
	// banks is the number of partial sums that a kernel may keep for a cluster.
	banks = 4
	// slackShift is the number of low bits of a slack that hold its cluster.
	slackShift = 16
	// maxSlack is less than the longest drift, which therefore uses up any slack.
	maxSlack, maxDrift = 1<<15 - 2, 1<<15 - 1
)

// A state is one run on the grid, laid out for the kernels.
//
// A score is half the squared distance from a point to a centroid, with the
// cluster's number written over its low bits. One integer minimum therefore
// finds both the least distance and the cluster that has it.
type state struct {
	// The grid.
	dim   int   // features of a point
	pairs int   // dim / 2, rounded up
	width int   // length of a row of rows, sums and centroids
	depth int   // words of a point in columns
	spare int32 // 1 if the count falls outside the pairs, else 0
	rows  []int16
	// crossed lets a kernel halve some of its multiplications: see grid.crossable.
	crossed bool

	// The clusters.
	k         int
	mask      int32   // the bits of a score that hold the cluster
	sums      []int32 // the sum of the members' rows, which ends in their count
	banks     []int32 // room for partial sums, all zeros between calls
	centroids []int16 // sums over the count, rounded and negated
	list      []int32 // room for k clusters
	stale     []int32 // the clusters to score

	// The points in view, a whole number of blocks.
	points  []int32   // their rows
	ahead   []int32   // a stripe of rows to fetch into the cache meanwhile
	scores  []int32   // a row per cluster, a column per point
	least   []int32   // each one's least score, or its slack; either names its cluster
	was     []int32   // the same, before the latest assignment
	moved   []int32   // the places of those whose cluster that assignment changed
	weights [32]int32 // of a least score, by its five low bits: see weighGo
	// columns holds them for the vector kernels, in depth words for each point and a block
	// at a time. Lengths holds half of each one's squared length, less its crossed products.
	columns, lengths []int32
	// packed holds them for the Go kernel: see gatherGo.
	packed [][4]int64

	// The bounds: see type bounded.
	slacks []int32   // of every row, and of padding up to a whole stripe
	drifts [32]int32 // what a round takes from a slack, by its cluster mod 32
	due    []int32   // the rows whose slack has run out
}

// reserve makes room for span points of g in view.
func (s *state) reserve(g *grid, span int) {
	s.dim, s.pairs, s.width, s.rows = g.dim, (g.dim+1)/2, g.width, g.rows
	s.spare, s.depth = int32(1-g.dim%2), (g.dim+8)/8*4
	s.columns, s.lengths = resize(s.columns, span*s.depth), resize(s.lengths, span)
	s.least, s.was, s.moved = resize(s.least, span), resize(s.was, span), resize(s.moved, span)
}

// setK makes room for k clusters.
func (s *state) setK(k int) {
	s.k, s.mask = k, 1<<bits.Len(uint(k-1))-1
	s.sums = resize(s.sums, k*s.width)
	s.banks = resize(s.banks, banks*len(s.sums))
	clear(s.banks)
	s.centroids = resize(s.centroids, k*s.width)
	s.list = resize(s.list, k)
	s.scores = resize(s.scores, k*len(s.least))
}

// size returns the number of points in cluster c.
func (s *state) size(c int) int32 { return s.sums[c*s.width+s.dim] }

// scoreError is more than a score can differ from half the true squared distance.
func (s *state) scoreError() int32 { return s.mask + 3 }

// pad makes rows up to a multiple of n with copies of the last.
func pad(rows []int32, n int) []int32 {
	for last := rows[len(rows)-1]; len(rows)%n != 0; {
		rows = append(rows, last)
	}
	return rows
}

// resize returns n elements of no particular value, in s's memory if they fit.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// count returns 0 to n-1, in s's memory if they fit.
func count(s []int32, n int) []int32 {
	s = resize(s, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}
