// Package kmedians clusters items that have a dissimilarity but no mean.
//
// It is K-means with each centre replaced by a medoid: the member whose
// dissimilarities to the other members have the least sum (Delgado et al.,
// 2007, equations 3 and 4).
package kmedians

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Options say how to cluster.
type Options struct {
	// K is the number of clusters. There are fewer only if fewer items differ.
	K int
	// Runs is the number of random starts, of which the best is kept.
	Runs int
	Seed uint64
}

// A Result is a partition of the items.
type Result struct {
	// Medoids names the item that stands for each cluster. They rise.
	Medoids []int
	// Clusters gives each item's nearest medoid, as an index into Medoids.
	// Of two equally near, it is the first.
	Clusters []int
	// Cost is the sum of each item's dissimilarity to its medoid.
	Cost float64
}

// Cluster partitions n items. It calls dissimilarity once for each pair i < j
// and keeps the answers, which takes 4n² bytes. They must be finite and not
// negative. The result depends on them and on the options alone.
func Cluster(ctx context.Context, n int, dissimilarity func(i, j int) float32, o Options) (Result, error) {
	if n < 1 || o.K < 1 || o.Runs < 1 {
		return Result{}, fmt.Errorf("kmedians: %d items, K = %d and %d runs: each must be at least 1", n, o.K, o.Runs)
	}
	d, err := tabulate(ctx, n, dissimilarity)
	if err != nil {
		return Result{}, err
	}
	best := Result{Cost: math.Inf(1)}
	for run := range o.Runs {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		r := d.converge(d.start(o.K, rand.New(rand.NewPCG(o.Seed, uint64(run)))))
		if r.Cost < best.Cost {
			best = r
		}
	}
	return best, nil
}

// A table holds the dissimilarity of every pair of items.
type table [][]float32

func tabulate(ctx context.Context, n int, dissimilarity func(i, j int) float32) (table, error) {
	d, all := make(table, n), make([]float32, n*n)
	for j := range d {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		d[j] = all[j*n : (j+1)*n]
		for i := range j {
			v := dissimilarity(i, j)
			if !(v >= 0 && v <= math.MaxFloat32) {
				return nil, fmt.Errorf("kmedians: the dissimilarity of items %d and %d is %v: it must be finite and not negative", i, j, v)
			}
			d[i][j], d[j][i] = v, v
		}
	}
	return d, nil
}

// start draws up to k medoids, each with a chance in proportion to its
// dissimilarity to the nearest one drawn before.
func (d table) start(k int, rng *rand.Rand) []int {
	medoids := []int{rng.IntN(len(d))}
	nearest := slices.Clone(d[medoids[0]])
	sums := make([]float64, len(d))
	for len(medoids) < k {
		total := 0.0
		for i, v := range d[medoids[len(medoids)-1]] {
			nearest[i] = min(nearest[i], v)
			total += float64(nearest[i])
			sums[i] = total
		}
		if total == 0 {
			break
		}
		// The target is above 0, so the first sum to reach it has just grown.
		next, _ := slices.BinarySearch(sums, (1-float64(rng.Float64()))*total)
		medoids = append(medoids, next)
	}
	return medoids
}

// converge alternates assignment and the choice of medoids while the cost falls.
func (d table) converge(medoids []int) Result {
	r := d.assign(medoids)
	for {
		next := d.assign(d.recentre(r))
		if next.Cost >= r.Cost {
			return r
		}
		r = next
	}
}

func (d table) assign(medoids []int) Result {
	slices.Sort(medoids)
	r := Result{Medoids: medoids, Clusters: make([]int, len(d))}
	nearest := slices.Clone(d[medoids[0]])
	for c, m := range medoids {
		for i, v := range d[m] {
			if v < nearest[i] {
				nearest[i], r.Clusters[i] = v, c
			}
		}
	}
	for _, v := range nearest {
		r.Cost += float64(v)
	}
	return r
}

// recentre returns the medoid of each cluster that has members.
func (d table) recentre(r Result) []int {
	members := make([][]int, len(r.Medoids))
	for i, c := range r.Clusters {
		members[c] = append(members[c], i)
	}
	medoids := make([]int, 0, len(members))
	for _, cluster := range members {
		best, least := -1, math.Inf(1)
		for _, i := range cluster {
			row, sum := d[i], 0.0
			for _, j := range cluster {
				sum += float64(row[j])
			}
			if sum < least {
				best, least = i, sum
			}
		}
		if best >= 0 {
			medoids = append(medoids, best)
		}
	}
	return medoids
}
