package kmedians_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/kmedians"
)

func onLine(points []int) func(i, j int) float32 {
	return func(i, j int) float32 { return float32(max(points[i]-points[j], points[j]-points[i])) }
}

func TestResultIsALocalOptimum(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		points := rapid.SliceOfN(rapid.IntRange(0, 60), 1, 50).Draw(t, "points")
		o := kmedians.Options{K: rapid.IntRange(1, 12).Draw(t, "k"), Runs: 3, Seed: rapid.Uint64().Draw(t, "seed")}
		d := onLine(points)
		r, err := kmedians.Cluster(ctx, len(points), d, o)
		if err != nil {
			t.Fatal(err)
		}
		distinct := len(slices.Compact(slices.Sorted(slices.Values(points))))
		if len(r.Medoids) != min(o.K, distinct) || !slices.IsSorted(r.Medoids) {
			t.Fatalf("medoids %v of %d distinct points", r.Medoids, distinct)
		}
		cost := 0.0
		for i, c := range r.Clusters {
			own := d(i, r.Medoids[c])
			cost += float64(own)
			var gain float32 // of making i its cluster's medoid
			for j := range points {
				if r.Clusters[j] == c {
					gain += d(j, r.Medoids[c]) - d(j, i)
				}
			}
			if gain > 0 || slices.ContainsFunc(r.Medoids, func(m int) bool { return d(i, m) < own }) {
				t.Fatalf("item %d is a better medoid, or has a nearer one: %+v", i, r)
			}
		}
		if cost != r.Cost {
			t.Fatalf("cost %v, want %v", r.Cost, cost)
		}
		again, _ := kmedians.Cluster(ctx, len(points), d, o)
		if diff := cmp.Diff(r, again); diff != "" {
			t.Fatal(diff)
		}
		o.Runs = 1
		if one, _ := kmedians.Cluster(ctx, len(points), d, o); one.Cost < r.Cost {
			t.Fatalf("three runs cost %v, and the first alone %v", r.Cost, one.Cost)
		}
	})
}

func TestUnusableInputIsRefused(t *testing.T) {
	for _, c := range []struct {
		n, k, runs    int
		dissimilarity float64
	}{{0, 1, 1, 1}, {2, 0, 1, 1}, {2, 1, 0, 1}, {2, 1, 1, -1}, {2, 1, 1, math.NaN()}, {2, 1, 1, math.Inf(1)}} {
		d := func(int, int) float32 { return float32(c.dissimilarity) }
		if _, err := kmedians.Cluster(t.Context(), c.n, d, kmedians.Options{K: c.k, Runs: c.runs}); err == nil {
			t.Errorf("%+v: no error", c)
		}
	}
}

func TestCancellingStopsIt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	d := func(int, int) float32 { cancel(); return 1 }
	for _, n := range []int{10, 2} {
		if _, err := kmedians.Cluster(ctx, n, d, kmedians.Options{K: 1, Runs: 1}); !errors.Is(err, context.Canceled) {
			t.Errorf("%d items: got %v", n, err)
		}
	}
}

func ExampleCluster() {
	points := []float64{1, 2, 3, 20, 21, 29}
	distance := func(i, j int) float32 { return float32(math.Abs(points[i] - points[j])) }
	r, err := kmedians.Cluster(context.Background(), len(points), distance, kmedians.Options{K: 2, Runs: 10})
	fmt.Println(r.Medoids, r.Clusters, r.Cost, err)
	// Output: [1 4] [0 0 0 1 1 1] 11 <nil>
}
