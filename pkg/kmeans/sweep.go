// Package kmeans is the exhaustive K-means sweep of Kiranyaz et al. (2011).
package kmeans

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// Options says what to sweep.
type Options struct {
	// Ks lists the numbers of clusters to try. One above the number of
	// distinct points counts as that number.
	Ks []int
	// Runs is the number of random starts for each K.
	Runs int
	// Alpha is the exponent of the validity index's penalty on K.
	Alpha float64
	// Seed and Frame, with K and the number of the run, decide each start.
	// Frame names the set of points; pass 2 uses -1.
	Seed  uint64
	Frame int64
	// Part, from 0, selects one of Parts shares of the runs, which cost about
	// the same. Parts 0 means all. Best merges the shares' results.
	Part, Parts int
	// Kernel, if set, overrides DefaultKernel.
	Kernel Kernel
}

// A Result is the best run of a sweep.
type Result struct {
	// K is the number of clusters and Run the number of the run, from 0. If no
	// run was kept, Run is -1 and all points form one cluster.
	K, Run int
	// Index is the validity index: the mean over the clusters of the mean
	// squared distance to the centroid, times K to the power Alpha.
	Index float64
	// Keys holds, in rising order, each cluster's row nearest its centroid.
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
		return cmp.Or(cmp.Compare(a.rank(), b.rank()), cmp.Compare(a.Index, b.Index), cmp.Compare(a.K, b.K), cmp.Compare(a.Run, b.Run))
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

// Sweep runs K-means to convergence from every start and returns the best run.
func Sweep(ctx context.Context, points ecg.Vectors, o Options) (Result, error) {
	if points.Len() == 0 || len(o.Ks) == 0 || o.Runs < 1 || slices.Min(o.Ks) < 1 {
		return Result{}, errors.New("kmeans: a sweep needs points, a K and a run")
	}
	var distinct []int
	seen := map[string]bool{}
	for i := range points.Len() {
		var key []byte
		for _, v := range points.Row(i) {
			if v-v != 0 {
				return Result{}, fmt.Errorf("kmeans: row %d holds %v", i, v)
			}
			b := math.Float32bits(v + 0)
			key = append(key, byte(b), byte(b>>8), byte(b>>16), byte(b>>24))
		}
		if !seen[string(key)] {
			seen[string(key)] = true
			distinct = append(distinct, i)
		}
	}
	var ks []int
	for _, k := range o.Ks {
		ks = append(ks, min(k, len(distinct)))
	}
	slices.Sort(ks)
	best := lloyd(points, []int{0})
	best.Run = -1
	turn := 0
	for _, k := range slices.Compact(ks) {
		for run := range o.Runs {
			if turn++; o.Parts > 0 && turn%o.Parts != o.Part {
				continue
			}
			if err := ctx.Err(); err != nil {
				return Result{}, err
			}
			random := rand.New(rand.NewPCG(o.Seed^uint64(o.Frame)<<32, uint64(k)<<32|uint64(run)))
			var starts []int
			for len(starts) < k {
				if s := distinct[random.IntN(len(distinct))]; !slices.Contains(starts, s) {
					starts = append(starts, s)
				}
			}
			r := lloyd(points, starts)
			r.Run, r.Index = run, r.Index*math.Pow(float64(k), o.Alpha)
			best = Best(best, r)
		}
	}
	return best, nil
}

func lloyd(points ecg.Vectors, starts []int) Result {
	n, k, dim := points.Len(), len(starts), points.Dim
	centres := points.Select(starts)
	sums := make([]float64, k*dim)
	member, dist, size := make([]int, n), make([]float32, n), make([]int, k)
	for i := range member {
		member[i] = -1
	}
	for range 1000 {
		moved := false
		clear(sums)
		clear(size)
		for i := range n {
			x, at := points.Row(i), 0
			dist[i] = math.MaxFloat32
			for c := range k {
				var d float32
				for j, v := range centres.Row(c)[:len(x)] {
					d += float32((v - x[j]) * (v - x[j]))
				}
				if d < dist[i] {
					dist[i], at = d, c
				}
			}
			moved = moved || member[i] != at
			member[i] = at
			size[at]++
			for j, v := range x {
				sums[at*dim+j] += float64(v)
			}
		}
		if slices.Contains(size, 0) {
			return Result{}
		}
		if !moved {
			break
		}
		for j, s := range sums {
			centres.Data[j] = float32(s / float64(size[j/dim]))
		}
	}
	r := Result{K: k, Keys: slices.Repeat([]int{-1}, k)}
	for i, c := range member {
		r.Index += float64(dist[i]) / float64(size[c]*k)
		if r.Keys[c] < 0 || dist[i] < dist[r.Keys[c]] {
			r.Keys[c] = i
		}
	}
	slices.Sort(r.Keys)
	return r
}
