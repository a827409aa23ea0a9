package kmeans

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// plainLloyd is the textbook algorithm in float64, sharing no code with the
// package. It returns each point's cluster and the Qe of equation 2, or nil if
// a cluster falls empty.
func plainLloyd(points ecg.Vectors, starts []int32) (clusters []int32, qe float64) {
	centroids := make([][]float64, len(starts))
	for c, start := range starts {
		for _, x := range points.Row(int(start)) {
			centroids[c] = append(centroids[c], float64(x))
		}
	}
	for {
		next, sizes, squares := make([]int32, points.Len()), make([]float64, len(starts)), make([]float64, len(starts))
		for i := range next {
			least := math.Inf(1)
			for c, centroid := range centroids {
				var d float64
				for j, x := range points.Row(i) {
					d += float64((float64(x) - centroid[j]) * (float64(x) - centroid[j]))
				}
				if d < least {
					least, next[i] = d, int32(c)
				}
			}
			sizes[next[i]]++
			squares[next[i]] += least
		}
		if slices.Contains(sizes, 0) {
			return nil, 0
		}
		if slices.Equal(next, clusters) {
			for c := range sizes {
				qe += squares[c] / sizes[c]
			}
			return clusters, qe / float64(len(starts))
		}
		clusters = next
		for c := range centroids {
			clear(centroids[c])
		}
		for i, c := range clusters {
			for j, x := range points.Row(i) {
				centroids[c][j] += float64(x)
			}
		}
		for c := range centroids {
			for j := range centroids[c] {
				centroids[c][j] /= sizes[c]
			}
		}
	}
}

// eachStart calls f with the starts of every run of a sweep.
func eachStart(points ecg.Vectors, o Options, f func(starts []int32)) {
	var u sampler
	u.fill(points)
	for _, k := range descending(o.Ks, len(u.distinct)) {
		for run := range o.Runs {
			f(u.draw(o.random(k, run), k))
		}
	}
}

// blobs returns n points around a few centres, the same on every processor.
func blobs(seed uint64, n, dim int) ecg.Vectors {
	random := rand.New(rand.NewPCG(seed, 0))
	centres, points := ecg.NewVectors(5, dim), ecg.NewVectors(n, dim)
	for i := range centres.Data {
		centres.Data[i] = float32(random.IntN(3000)) / 1024
	}
	for i := range n {
		for j, x := range centres.Row(random.IntN(centres.Len())) {
			points.Row(i)[j] = x + float32(random.IntN(1<<14)+random.IntN(1<<14))/(1<<14)
		}
	}
	return points
}

// alter replaces feature j of point i by what f makes of it.
func alter(points ecg.Vectors, f func(i, j int, x float32) float32) ecg.Vectors {
	for at, x := range points.Data {
		points.Data[at] = f(at/points.Dim, at%points.Dim, x)
	}
	return points
}

// loaded returns a sweeper that is ready to run on points with the fastest kernel.
func loaded(points ecg.Vectors) (*sweeper, strategy) {
	s := newSweeper()
	s.lloyd.loops = supported[0]
	return s, s.load(points)
}

func never() bool { return false }

// agreement runs a sweep's starts in the package and in plainLloyd. It returns
// the share of them that end alike, and the best Qe of each.
func agreement(points ecg.Vectors, o Options) (alike, ours, plain float64) {
	s, strategy := loaded(points)
	var runs float64
	ours, plain = math.Inf(1), math.Inf(1)
	eachStart(points, o, func(starts []int32) {
		s.partition.reset(points, len(starts))
		s.lloyd.setK(len(starts))
		var got []int32
		if s.run(strategy, starts, math.Inf(1), never) == kept {
			got, ours = s.partition.clusters, min(ours, s.partition.result(0, 0).Index)
		}
		want, qe := plainLloyd(points, starts)
		if want != nil {
			plain = min(plain, qe)
		}
		if runs++; slices.Equal(got, want) {
			alike++
		}
	})
	return alike / runs, ours, plain
}

// A point that lies within rounding of a border may cross it a round early or
// late, so not every run ends in the very same clusters.
func TestRunsEndAsInFloat64(t *testing.T) {
	for _, c := range []struct {
		n, dim, runs int
		alike        float64
	}{{300, 21, 12, 0.9}, {61, 3, 30, 0.95}, {300, 48, 4, 0.85}, {1500, 10, 3, 0.75}} {
		alike, ours, plain := agreement(blobs(1, c.n, c.dim), Options{Ks: []int{2, 5, 12, 25}, Runs: c.runs})
		if t.Logf("%+v: %.2f alike, best Qe %g against %g", c, alike, ours, plain); alike < c.alike || ours > 1.002*plain {
			t.Fail()
		}
	}
}

func TestAwkwardTablesDoAsWellAsInFloat64(t *testing.T) {
	tables := map[string]func(i, j int, x, by float32) float32{
		"an outlier":         func(i, _ int, x, by float32) float32 { return x * choose(i == 7, by, 1) },
		"many outliers":      func(i, _ int, x, by float32) float32 { return x * choose(i%20 == 0, by, 1) },
		"a large column":     func(_, j int, x, by float32) float32 { return x * choose(j == 2, by, 1) },
		"a large category":   func(i, j int, x, by float32) float32 { return choose(j == 0, float32(i%3)*by, x) },
		"a tight minority":   func(i, _ int, x, by float32) float32 { return x / choose(i%3 == 0, by, 1) },
		"a tight majority":   func(i, _ int, x, by float32) float32 { return x / choose(i%5 > 0, by, 1) },
		"a constant column":  func(_, j int, x, by float32) float32 { return choose(j == 1, by, x) },
		"far from zero":      func(_, _ int, x, by float32) float32 { return x + min(by, 1e5) },
		"everything is huge": func(_, _ int, x, by float32) float32 { return x * by },
		"everything is tiny": func(_, _ int, x, by float32) float32 { return x / by / 1e10 },
	}
	sizes := map[int]int{200: 6, maxTabled + 1: 1}
	if testing.Short() {
		sizes = map[int]int{60: 2}
	}
	for name, f := range tables {
		for n, runs := range sizes {
			for _, by := range []float32{30, 300, 3000, 1e5, 1e30} {
				points := alter(blobs(2, n, 5), func(i, j int, x float32) float32 { return f(i, j, x, by) })
				alike, ours, plain := agreement(points, Options{Ks: []int{2, 6, 15, 16}, Runs: runs})
				if ours > 1.01*plain {
					t.Errorf("%s, by %g, %d points: %.2f alike, best Qe %g against %g", name, by, n, alike, ours, plain)
				}
			}
		}
	}
}

func choose(condition bool, yes, no float32) float32 {
	if condition {
		return yes
	}
	return no
}

func TestWideRunsAreExactlyPlain(t *testing.T) {
	points := blobs(3, 250, 4)
	var w wide
	var p partition
	eachStart(points, Options{Ks: []int{1, 3, 20, 90}, Runs: 5}, func(starts []int32) {
		p.reset(points, len(starts))
		v := w.run(supported[0], &p, starts, never)
		if want, _ := plainLloyd(points, starts); (v == kept) != (want != nil) || v == kept && !slices.Equal(p.clusters, want) {
			t.Errorf("from %v the run ends otherwise than plain Lloyd", starts)
		}
	})
}

// The grid is only worth having if it serves ordinary points.
func TestOrdinaryRunsStayOnTheGrid(t *testing.T) {
	for _, n := range []int{300, 2000} {
		points := blobs(4, n, 21)
		s, strategy := loaded(points)
		eachStart(points, Options{Ks: []int{2, 25, 50}, Runs: 3}, func(starts []int32) {
			s.lloyd.setK(len(starts))
			if s.lloyd.run(strategy, starts, math.Inf(1), never) == unresolved {
				t.Errorf("%d points: the run from %v left the grid", n, starts)
			}
		})
	}
}

func TestARunWithClustersTooSmallForTheGridLeavesIt(t *testing.T) {
	// The starts are far apart, but each cluster lies within a step.
	points := ecg.Vectors{Dim: 1, Data: []float32{0, 1, 2, 1e6, 1e6 + 1}}
	s, strategy := loaded(points)
	s.lloyd.setK(2)
	for _, limit := range []float64{0, math.Inf(1)} {
		if v := s.lloyd.run(strategy, []int32{0, 3}, limit, never); v != unresolved {
			t.Errorf("with the limit %v the outcome is %d", limit, v)
		}
	}
}

func TestARunThatEmptiesAClusterIsDiscarded(t *testing.T) {
	// The middle cluster takes 1 and 9, and then loses both to its neighbours.
	points := ecg.Vectors{Dim: 1, Data: []float32{0, 1, 18, 9, 10, 10.5, 11}}
	starts := []int32{0, 1, 2}
	s, strategy := loaded(points)
	s.lloyd.setK(3)
	s.partition.reset(points, 3)
	if clusters, _ := plainLloyd(points, starts); clusters != nil {
		t.Fatalf("plain Lloyd keeps %v", clusters)
	}
	if grid, wide := s.lloyd.run(strategy, starts, math.Inf(1), never), s.wide.run(supported[0], &s.partition, starts, never); grid != discarded || wide != discarded {
		t.Errorf("the outcome is %d on the grid and %d in float64", grid, wide)
	}
}
