package kmeans

import (
	"context"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// resolvable returns the largest K, up to most, for which the grid is fine
// enough. It adds random starts one by one, until half of a sample of the
// points are so near a start that rounding would decide their cluster.
func resolvable(points ecg.Vectors, g *grid, u *urn, most int) int {
	const sampleSize = 48
	if g.dim > maxGridDim {
		return 0
	}
	sample := slices.Clone(u.draw(1, min(sampleSize, len(u.distinct))))
	nearest := slices.Repeat([]float64{gridRadius * gridRadius}, len(sample))
	for i, start := range u.draw(2, most) {
		// A score's low bits, about K steps squared, are lost to the cluster's number.
		enough, blurred := float64(64*max(i+1, 32)), 0
		for j, p := range sample {
			if p != start {
				nearest[j] = min(nearest[j], squaredDistance(points.Row(int(p)), points.Row(int(start)))*g.scale*g.scale)
			}
			if nearest[j] < enough {
				blurred++
			}
		}
		if 2*blurred > len(sample) {
			return i
		}
	}
	return most
}

// A wide run is Lloyd's algorithm in float64, for what the grid cannot resolve.
type wide struct {
	distances []float64 // of each point to its centroid, squared
	before    []float64 // the centroids of the previous round
	all       []int32
	shifted   []int32
	isShifted []bool
}

// converge runs from the given rows and leaves the outcome in p. It reports
// whether the run is to be kept.
func (w *wide) converge(ctx context.Context, p *partition, starts []int32) bool {
	k := len(starts)
	for c, start := range starts {
		for j, x := range p.points.Row(int(start)) {
			p.centroid(c)[j] = float64(x)
		}
	}
	w.distances = resize(w.distances, len(p.clusters))
	w.all, w.isShifted = count(w.all, k), resize(w.isShifted, k)
	clear(p.clusters)
	w.isShifted[0] = true
	for range maxRounds {
		w.assign(p)
		w.before = append(w.before[:0], p.centroids...)
		if !p.centre() || ctx.Err() != nil {
			return false
		}
		w.shifted = w.shifted[:0]
		for c := range k {
			w.isShifted[c] = !slices.Equal(p.centroid(c), w.before[c*p.points.Dim:][:p.points.Dim])
			if w.isShifted[c] {
				w.shifted = append(w.shifted, int32(c))
			}
		}
		if len(w.shifted) == 0 {
			return true
		}
	}
	return false
}

// assign gives each point to its nearest centroid. One whose own centroid
// stood still can be lost only to a centroid that shifted.
func (w *wide) assign(p *partition) {
	for i, own := range p.clusters {
		point, rivals, least := p.points.Row(i), w.shifted, w.distances[i]
		if w.isShifted[own] {
			rivals, least = w.all, squaredDistance(point, p.centroid(int(own)))
		}
		for _, c := range rivals {
			if d := squaredDistance(point, p.centroid(int(c))); d < least || d == least && c < own {
				least, own = d, c
			}
		}
		p.clusters[i], w.distances[i] = own, least
	}
}
