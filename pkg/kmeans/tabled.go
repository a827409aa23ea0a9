package kmeans

import "math"

// maxTabled is the most points for which a table of all their distances, and
// one of all their scores, stay in the cache.
const maxTabled = 6 * stripe

// tabled is the strategy for few points, such as a frame's. All are in view at
// once and keep their scores, so a round scores only the stale clusters.
type tabled struct {
	*lloyd
	all     []int32
	table   []int32 // the scores, without a cluster, for a centroid at each point
	closest int     // no two distinct points lie within this squared distance
	shares  []float64
}

func (t *tabled) prepare(distinct []int32) {
	n := t.grid.n
	t.all = pad(count(t.all, n), block)
	t.reserve(&t.grid, len(t.all))
	t.points, t.ahead = t.all, t.all
	t.gather(&t.state)
	// The padding follows the last point from cluster to cluster, but adds nothing to their sums.
	for i := n; i < len(t.all); i++ {
		t.all[i] = int32(n)
	}
	t.setK(n)
	t.place(t.all[:n])
	t.mask = 0
	t.score(&t.state)
	t.table, t.scores = t.scores, t.table

	closest := int32(math.MaxInt32)
	for i, p := range distinct {
		scores := t.table[int(p)*len(t.all):]
		for _, q := range distinct[:i] {
			closest = min(closest, scores[q])
		}
	}
	t.closest = int(closest-t.scoreError()) * 2
}

func (t *tabled) crowded(starts []int32, within int) bool {
	return t.closest < within && t.grid.crowded(starts, within)
}

func (t *tabled) start(starts []int32) { t.begin(&t.state, t.table, starts) }

func (t *tabled) reassign() uint64 {
	t.score(&t.state)
	t.was, t.least = t.least, t.was
	moves := t.assign(&t.state)
	if moves == 0 {
		return 0
	}
	return t.move(&t.state, moves)
}

func (t *tabled) clusters() []int32 { return t.least[:t.grid.n] }

func (t *tabled) spread(enough float64) float64 {
	if least := t.roughSpread(); least > enough {
		return least
	}
	t.shares = resize(t.shares, t.k)
	for c := range t.shares {
		t.shares[c] = 2 / (float64(t.k) * float64(t.size(c)))
	}
	shares, mask := t.shares, t.mask
	part := func(score int32) float64 { return float64(float64(max(score&^mask, 0)) * shares[score&mask]) }
	sum, scores := 0.0, t.clusters()
	for ; len(scores) >= 4; scores = scores[4:] { // four at a time, for speed
		if sum += (part(scores[0]) + part(scores[1])) + (part(scores[2]) + part(scores[3])); sum > enough {
			return sum
		}
	}
	for _, score := range scores {
		sum += part(score)
	}
	return sum
}

// roughSpread returns somewhat less than the spread, in a tenth of the time. That settles most runs.
func (t *tabled) roughSpread() float64 {
	const whole = math.MaxInt16
	if t.k > len(t.weights) || t.grid.n < block {
		return 0
	}
	for c := range t.k {
		t.weights[c] = int32(whole/uint32(t.size(c))) << 16
	}
	for filled := int(t.mask) + 1; filled < len(t.weights); filled *= 2 {
		copy(t.weights[filled:], t.weights[:filled])
	}
	// A sum that has wrapped is only less.
	return float64(t.weigh(&t.state, t.grid.n/block*block)) * (2 << 16) / ((whole + 1) * float64(t.k))
}
