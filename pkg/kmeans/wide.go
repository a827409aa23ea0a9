package kmeans

import "math"

// group is the number of centroids that distancesGo takes at a time.
const group = 8

// A wide run is Lloyd's algorithm in float64, for what the grid cannot resolve.
// It keeps slacks as type bounded does.
type wide struct {
	slacks  []float64 // of each point
	before  []float64 // the centroids of the previous round
	columns []float64 // the centroids, as distancesGo takes them
	squares []float64
	steps   []float64
}

// run leaves the outcome in p, and discards it if stop returns true between
// two rounds.
func (w *wide) run(l *loops, p *partition, starts []int32, stop func() bool) outcome {
	for c, start := range starts {
		for j, x := range p.points.Row(int(start)) {
			p.centroid(c)[j] = float64(x)
		}
	}
	padded := (len(starts) + group - 1) / group * group
	w.columns, w.squares = resize(w.columns, padded*p.points.Dim), resize(w.squares, padded)
	w.slacks, w.steps = resize(w.slacks, len(p.clusters)), resize(w.steps, len(starts))
	w.before = append(w.before[:0], p.centroids...)
	clear(w.columns)
	clear(w.slacks)
	clear(p.clusters)
	w.reassign(l, p)
	for range maxRounds {
		copy(w.before, p.centroids)
		if !p.centre() || stop() {
			break
		}
		if !w.reassign(l, p) {
			return kept
		}
	}
	return discarded
}

// reassign reports whether a point changed cluster.
func (w *wide) reassign(l *loops, p *partition) (moved bool) {
	var longest float64
	for c := range w.steps {
		w.steps[c] = math.Sqrt(squaredDistance(p.centroid(c), w.before[c*p.points.Dim:]))
		longest = max(longest, w.steps[c])
		for j, x := range p.centroid(c) {
			w.columns[(c/group*p.points.Dim+j)*group+c%group] = x
		}
	}
	for i, own := range p.clusters {
		if w.slacks[i] -= w.steps[own] + longest; w.slacks[i] <= 0 {
			l.distances(w.squares, p.points.Row(i), w.columns)
			p.clusters[i], w.slacks[i] = nearest(w.squares[:len(w.steps)])
			moved = moved || p.clusters[i] != own
		}
	}
	return moved
}

// nearest returns the first of the least of the squared distances, and by how
// much it is nearer than the next.
func nearest(squares []float64) (cluster int32, slack float64) {
	// What is taken off the slack outweighs the rounding errors of a whole run.
	const shortened = 1 - 1e-9
	// Numbers that are not negative sort as their bits do, which needs no branch.
	least, second := math.Float64bits(math.Inf(1)), math.Float64bits(math.Inf(1))
	for c, square := range squares {
		bits := math.Float64bits(square)
		if bits < least {
			cluster = int32(c)
		}
		least, second = min(least, bits), min(second, max(least, bits))
	}
	return cluster, float64(shortened*math.Sqrt(math.Float64frombits(second))) - math.Sqrt(math.Float64frombits(least))
}

// distancesGo gives dst the squared distances from point to whole groups of
// centroids. Columns holds each group feature by feature.
func distancesGo(dst []float64, point []float32, columns []float64) {
	for c := 0; c < len(dst); c += 4 {
		var s0, s1, s2, s3 float64
		at := c/group*group*len(point) + c%group
		for j, x := range point {
			x, y := float64(x), (*[4]float64)(columns[at+j*group:])
			d0, d1, d2, d3 := x-y[0], x-y[1], x-y[2], x-y[3]
			// The conversions forbid fused multiply-adds.
			s0, s1, s2, s3 = s0+float64(d0*d0), s1+float64(d1*d1), s2+float64(d2*d2), s3+float64(d3*d3)
		}
		dst[c], dst[c+1], dst[c+2], dst[c+3] = s0, s1, s2, s3
	}
}
