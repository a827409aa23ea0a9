package realign

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/dtw"
)

// warpRadius is the band of the DTW method, in values of a shape: 89 ms.
const warpRadius = 4

// A Neighbour is a shape found by a Searcher.
type Neighbour struct {
	// Index is its place among the Searcher's shapes.
	Index int
	// Distance is the sum of squared differences, along the best path for DTW.
	Distance float32
}

// A Searcher finds the nearest of a set of shapes: by warping for the DTW
// method, and by Euclidean distance for the others. The search is exact. A
// Searcher is not safe for concurrent use, but many may share their shapes.
type Searcher struct {
	shapes  [][]float32
	matcher *dtw.Matcher // nil for Euclidean distance
	found   []Neighbour
	// last holds the previous query's neighbours.
	last []Neighbour
}

// NewSearcher returns a Searcher of shapes that the method has made.
func (m Method) NewSearcher(shapes [][]float32) *Searcher {
	s := &Searcher{shapes: shapes}
	if m == DTW {
		s.matcher = dtw.NewMatcher(warpRadius)
	}
	return s
}

// Nearest returns the k shapes nearest to query, the nearest first, and of two
// equally near the earlier. It leaves out those for which skip, unless it is
// nil, returns true. The result is valid until the next call.
func (s *Searcher) Nearest(query []float32, k int, skip func(index int) bool) []Neighbour {
	if k < 1 {
		return nil
	}
	if s.matcher != nil {
		s.matcher.SetQuery(query)
	}
	s.last, s.found = s.found, s.last[:0]
	limit := float32(math.Inf(1))
	// A beat is usually like the one before, whose neighbours therefore give
	// a tight limit from the start.
	for _, n := range s.last {
		if skip == nil || !skip(n.Index) {
			limit = s.offer(Neighbour{n.Index, s.distance(query, n.Index, limit)}, k)
		}
	}
	for i := range s.shapes {
		if skip != nil && skip(i) {
			continue
		}
		if d := s.distance(query, i, limit); d <= limit {
			limit = s.offer(Neighbour{i, d}, k)
		}
	}
	return s.found
}

// offer keeps n if it is among the k nearest so far, and returns the distance
// beyond which no other shape can be.
func (s *Searcher) offer(n Neighbour, k int) float32 {
	at := 0
	for at < len(s.found) && s.found[at].precedes(n) {
		at++
	}
	if at == len(s.found) || s.found[at] != n {
		s.found = slices.Insert(s.found, at, n)
	}
	if len(s.found) < k {
		return float32(math.Inf(1))
	}
	s.found = s.found[:k]
	return s.found[k-1].Distance
}

func (n Neighbour) precedes(other Neighbour) bool {
	return n.Distance < other.Distance || n.Distance == other.Distance && n.Index < other.Index
}

// distance returns the distance to a shape if that is at most limit, and
// otherwise some number above limit. It adds the squares four at a time, unlike
// numeric.SquaredDistance. That rounding is frozen: the suggestions of version 1
// knn models rely on it.
func (s *Searcher) distance(query []float32, index int, limit float32) float32 {
	x := s.shapes[index]
	if s.matcher != nil {
		d, _ := s.matcher.Within(x, limit)
		return d
	}
	var sum float32
	for ; len(x) >= 4 && len(query) >= 4 && sum <= limit; x, query = x[4:], query[4:] {
		a, b, c, d := x[0]-query[0], x[1]-query[1], x[2]-query[2], x[3]-query[3]
		sum += (float32(a*a) + float32(b*b)) + (float32(c*c) + float32(d*d))
	}
	return sum
}
