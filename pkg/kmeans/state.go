package kmeans

import (
	"math/bits"
	"slices"
)

// stripe is the number of points that a kernel takes at a time, one a lane.
const stripe = 160

// A state is one run on the grid, laid out for the kernels.
//
// A score is half the squared distance from a point to a centroid, with the
// cluster's number written over its low bits. One integer minimum therefore
// finds both the least distance and the cluster that has it.
type state struct {
	dim   int // features of a point
	pairs int // dim / 2, rounded up
	width int // length of a row of rows, sums and centroids

	// The points in view, a whole number of stripes: see grid for the layouts.
	rows    []int16
	columns []int32
	least   []int32 // each point's least score, which names its cluster

	// The clusters.
	k         int
	mask      int32   // the bits of a score that hold the cluster
	sums      []int32 // the sum of the members' rows, which ends in their count
	centroids []int16 // sums over the count, rounded
	halves    []int32 // half the squared length of each row of centroids
	scores    []int32 // a row a cluster, a column a point in view

	every  []int32 // 0 to k-1
	list   []int32 // room for k clusters
	stale  []int32 // the clusters to score
	rivals []int32 // the clusters to choose among
	was    []int32 // least, before the latest assignment
	moved  []int32 // the points whose cluster that assignment changed
	gaps   []int32 // a rival's least lag behind a point's own cluster
	both   []int64 // two centroids in one, for the Go kernel
}

// reserve makes room for k clusters and span points in view.
func (s *state) reserve(g *grid, k, span int) {
	s.dim, s.pairs, s.width = g.dim, g.pairs, g.width
	s.k, s.mask = k, 1<<bits.Len(uint(k-1))-1
	s.sums = resize(s.sums, k*s.width)
	s.centroids = resize(s.centroids, k*s.width)
	s.halves = resize(s.halves, k)
	s.scores = resize(s.scores, k*span)
	s.list, s.every = resize(s.list, k), count(s.every, k)
	s.stale, s.rivals = s.list, s.every
	s.was = resize(s.was, span)
	s.moved = resize(s.moved, span)
	s.gaps = resize(s.gaps, k)
}

// size returns the number of points in cluster c.
func (s *state) size(c int) int32 { return s.sums[c*s.width+s.dim] }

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
