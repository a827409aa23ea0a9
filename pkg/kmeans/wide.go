package kmeans

import "math"

// A wide run is Lloyd's algorithm in float64, for what the grid cannot resolve.
// It keeps slacks as type bounded does.
type wide struct {
	slacks []float64 // of each point
	before []float64 // the centroids of the previous round
	steps  []float64
}

// run leaves the outcome in p, and discards it if stop returns true between
// two rounds.
func (w *wide) run(p *partition, starts []int32, stop func() bool) verdict {
	for c, start := range starts {
		for j, x := range p.points.Row(int(start)) {
			p.centroid(c)[j] = float64(x)
		}
	}
	w.slacks, w.steps = resize(w.slacks, len(p.clusters)), resize(w.steps, len(starts))
	for i := range p.clusters {
		p.clusters[i], w.slacks[i] = p.rank(i)
	}
	for range maxRounds {
		w.before = append(w.before[:0], p.centroids...)
		if !p.centre() || stop() {
			break
		}
		if !w.reassign(p) {
			return kept
		}
	}
	return discarded
}

// reassign reports whether a point changed cluster.
func (w *wide) reassign(p *partition) (moved bool) {
	var longest float64
	for c := range w.steps {
		w.steps[c] = math.Sqrt(squaredDistance(p.centroid(c), w.before[c*p.points.Dim:]))
		longest = max(longest, w.steps[c])
	}
	for i, own := range p.clusters {
		if w.slacks[i] -= w.steps[own] + longest; w.slacks[i] <= 0 {
			p.clusters[i], w.slacks[i] = p.rank(i)
			moved = moved || p.clusters[i] != own
		}
	}
	return moved
}

// rank returns the first centroid that is nearest point i, and by how much.
func (p *partition) rank(i int) (cluster int32, slack float64) {
	// What is taken off the slack outweighs the rounding errors of a whole run.
	const shortened = 1 - 1e-9
	point, least, second := p.points.Row(i), math.Inf(1), math.Inf(1)
	for c := range p.sizes {
		if d := squaredDistance(point, p.centroid(c)); d < least {
			cluster, least, second = int32(c), d, least
		} else if d < second {
			second = d
		}
	}
	return cluster, float64(shortened*math.Sqrt(second)) - math.Sqrt(least)
}
