package kmeans

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Result is the best run of a sweep.
type Result struct {
	// K is the number of clusters and Run the number of the run, from 0. If no
	// run was kept, Run is -1 and all points form one cluster.
	K, Run int
	// Index is the validity index: the mean over the clusters of the mean
	// squared distance to the centroid, times K to the power Alpha.
	Index float64
	// Keys holds, in rising order, each cluster's row nearest its centroid. No
	// two of these rows are equal in value.
	Keys []int
}

// Best returns the result with the least index, then the least K, then the
// least Run. Given the results of all the parts of a sweep, in any order, it
// returns that of the whole sweep.
func Best(results ...Result) Result {
	if len(results) == 0 {
		return Result{Run: -1}
	}
	return slices.MinFunc(results, func(a, b Result) int {
		return cmp.Or(
			cmp.Compare(a.rank(), b.rank()),
			cmp.Compare(a.Index, b.Index),
			cmp.Compare(a.K, b.K),
			cmp.Compare(a.Run, b.Run),
		)
	})
}

// rank puts runs before the one-cluster fallback, and that before no result.
func (r Result) rank() int {
	switch {
	case r.K == 0:
		return 2
	case r.Run < 0:
		return 1
	}
	return 0
}

// A partition is a clustering of the points as given, in float64.
type partition struct {
	points    ecg.Vectors
	clusters  []int32 // of each row
	sizes     []int
	centroids []float64
	nearest   []float64
}

// reset makes room for k clusters.
func (p *partition) reset(points ecg.Vectors, k int) {
	p.points = points
	p.clusters = resize(p.clusters, points.Len())
	p.sizes = resize(p.sizes, k)
	p.centroids = resize(p.centroids, k*points.Dim)
	p.nearest = resize(p.nearest, k)
}

func (p *partition) centroid(c int) []float64 { return p.centroids[c*p.points.Dim:][:p.points.Dim] }

// centre derives the sizes and centroids from p.clusters. It reports whether
// every cluster has a point.
func (p *partition) centre() bool {
	clear(p.sizes)
	clear(p.centroids)
	for i, c := range p.clusters {
		p.sizes[c]++
		sum := p.centroid(int(c))
		for j, x := range p.points.Row(i) {
			sum[j] += float64(x)
		}
	}
	for c, size := range p.sizes {
		if size == 0 {
			return false
		}
		centroid := p.centroid(c)
		for j := range centroid {
			centroid[j] /= float64(size)
		}
	}
	return true
}

// result measures a partition with no empty cluster. It adds in the order of
// the rows, so that runs which differ only in the clusters' numbers tie.
func (p *partition) result(run int, alpha float64) Result {
	p.centre()
	k := len(p.sizes)
	r := Result{K: k, Run: run, Keys: make([]int, k)}
	for c := range p.nearest {
		p.nearest[c] = math.Inf(1)
	}
	for i, c := range p.clusters {
		d := squaredDistance(p.points.Row(i), p.centroid(int(c)))
		r.Index += d / float64(p.sizes[c])
		if d < p.nearest[c] {
			p.nearest[c], r.Keys[c] = d, i
		}
	}
	r.Index *= power(k, alpha) / float64(k)
	slices.Sort(r.Keys)
	return r
}

func squaredDistance[T float32 | float64](a []T, b []float64) float64 {
	var sum float64
	for j, y := range b[:len(a)] {
		d := float64(a[j]) - y
		sum += float64(d * d) // the conversion forbids a fused multiply-add
	}
	return sum
}

// power returns k to the power alpha, which is not negative. Unlike math.Pow,
// it gives the same bits on every processor.
func power(k int, alpha float64) float64 {
	result, root := 1.0, float64(k)
	for ; alpha >= 1; alpha-- {
		result *= root
	}
	for alpha > 0 && root > 1 {
		root = math.Sqrt(root)
		if alpha *= 2; alpha >= 1 {
			result *= root
			alpha--
		}
	}
	return result
}
