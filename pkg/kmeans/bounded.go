package kmeans

import "math"

// bounded is the strategy for many points, such as the key-beats of a day. It
// passes over most points in most rounds by the bound of Hamerly ("Making
// k-means even faster", SDM 2010), in memory that grows with the points alone.
//
// A point's slack is how much nearer its own centroid is than any other. By the
// triangle inequality it stays in its cluster until that centroid and the
// fastest of the others have together drifted so far. Slacks and drifts are in
// roots of scores, which are √2 steps, and stand above the cluster's number.
type bounded struct {
	*lloyd
	every   []int32 // 0 to k-1
	before  []int16 // the centroids of the previous round
	steps   []int32
	squares []int64
}

func (b *bounded) prepare([]int32) {
	span := (b.grid.n + stripe - 1) / stripe * stripe
	b.reserve(&b.grid, stripe)
	b.slacks, b.due = resize(b.slacks, span), resize(b.due, span)
}

func (b *bounded) crowded(starts []int32, within int) bool { return b.grid.crowded(starts, within) }

func (b *bounded) start(starts []int32) {
	b.place(starts)
	b.every = count(b.every, b.k)
	b.before = append(b.before[:0], b.centroids...)
	for rows := pad(count(b.due, b.grid.n), stripe); len(rows) > 0; rows = rows[stripe:] {
		b.visit(rows)
	}
}

func (b *bounded) reassign() uint64 {
	b.measureDrifts()
	due := below(b.due[:b.expire(&b.state)], b.grid.n)
	if due == 0 {
		return 0
	}
	var changed uint64
	for rows := pad(b.due[:due], stripe); len(rows) > 0; rows = rows[stripe:] {
		if moves := b.visit(rows); moves > 0 {
			changed |= b.move(&b.state, moves)
		}
	}
	return changed
}

// visit assigns the first stripe of rows, renews their slacks, and returns the
// number that changed cluster.
func (b *bounded) visit(rows []int32) int {
	b.points, b.ahead, b.stale = rows[:stripe], rows[min(stripe, len(rows)-stripe):], b.every
	b.gather(&b.state)
	b.score(&b.state)
	return b.rank(&b.state)
}

// measureDrifts fills b.drifts from the steps of the stale centroids.
func (b *bounded) measureDrifts() {
	b.steps = resize(b.steps, b.k)
	clear(b.steps)
	var longest, second int32
	for _, c := range b.stale {
		now, before := b.centroids[int(c)*b.width:][:b.dim], b.before[int(c)*b.width:]
		step := int32(math.Ceil(math.Sqrt(float64(squaredSteps(now, before, math.MaxInt64)) / 2)))
		copy(before, now)
		b.steps[c], longest, second = step, max(longest, step), max(second, min(longest, step))
	}
	clear(b.drifts[:])
	for c, step := range b.steps {
		drift := step + longest
		if step == longest {
			drift = step + second
		}
		shared := &b.drifts[c%len(b.drifts)]
		*shared = max(*shared, min(drift, maxDrift)<<slackShift)
	}
}

func (b *bounded) clusters() []int32 { return b.slacks[:b.grid.n] }

// spread needs no scores: a cluster's mean squared distance to its mean is the
// mean of its squared lengths less the square of that mean.
func (b *bounded) spread(float64) float64 {
	b.squares = resize(b.squares, b.k)
	clear(b.squares)
	squares, lengths, mask := b.squares, b.grid.squares[:b.grid.n], b.mask
	for i, slack := range b.slacks[:len(lengths)] {
		squares[slack&mask] += int64(lengths[i])
	}
	var sum float64
	for c, square := range squares {
		size := float64(b.size(c))
		sum += float64(square) / size
		for _, x := range b.sums[c*b.width:][:b.dim] {
			mean := float64(x) / size
			sum -= float64(mean * mean)
		}
	}
	return sum / float64(b.k)
}
