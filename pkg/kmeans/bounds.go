package kmeans

import (
	"context"
	"math"
)

// bounds lets a run on many points pass over most pairs of a stripe and a
// cluster, with the very outcome of scoring them all.
//
// When a stripe is scored, each cluster that holds none of its points is found
// to lag every point's own centroid by some distance. By the triangle
// inequality, it can win none until it and the stripe's owners have together
// travelled that far.
type bounds struct {
	places []int32 // the place of each row on the grid
	starts []int32

	before  []int16   // the centroids of the previous round
	step    []int // how far each centroid went in this round
	travel  []int // the sum of its steps
	stripes []watch
	due     []int // the memory of the watches
	owners  []int32
	list    []int32
	splitter
}

// A watch is what is known of one stripe.
type watch struct {
	owners []int32 // the clusters that hold its points
	travel int // the sum, over the rounds, of the longest step of an owner
	// due is, for each cluster, the sum of its travel and the stripe's at which
	// it must be scored again. Owners are always due.
	due []int
	// behind says that an owner has shifted since the scores were taken.
	behind bool
}

// convergeBounded is converge, a stripe at a time.
func (l *lloyd) convergeBounded(ctx context.Context, starts []int32) bool {
	b := &l.bounds
	l.place(b.reset(starts, l.grid.span/stripe))
	clear(l.sums)
	b.before = append(b.before[:0], l.centroids...)
	for t := range b.stripes {
		points := l.scoreStripe(t, l.every)
		l.assign(&l.state)
		l.tally(&l.state, points)
		l.renew(&b.stripes[t])
	}
	changed := uint64(everyCluster)
	for range maxRounds {
		if !l.recentre(changed) || ctx.Err() != nil {
			return false
		}
		b.advance(&l.state)
		changed = 0
		for t := range b.stripes {
			if rivals := b.contest(&b.stripes[t]); rivals != nil {
				if moved := l.reassign(l.scoreStripe(t, rivals)); moved != 0 {
					// Rounding may have picked a centroid that is a little farther.
					b.stripes[t].travel += l.margin()
					changed |= moved
				}
				l.renew(&b.stripes[t])
			}
		}
		if changed == 0 {
			l.catchUp()
			return true
		}
	}
	return false
}

// reset forgets the previous run and returns the places of the starts.
func (b *bounds) reset(starts []int32, stripes int) []int32 {
	k := len(starts)
	b.step, b.travel, b.list = resize(b.step, k), resize(b.travel, k), resize(b.list, k)
	clear(b.travel)
	most := min(k, stripe)
	b.stripes, b.due, b.owners = resize(b.stripes, stripes), resize(b.due, stripes*k), resize(b.owners, stripes*most)
	for t := range b.stripes {
		b.stripes[t] = watch{owners: b.owners[t*most:][:0], due: b.due[t*k:][:k]}
	}
	b.starts = resize(b.starts, k)
	for c, row := range starts {
		b.starts[c] = b.places[row]
	}
	return b.starts
}

// advance records the steps of the stale centroids, rounded up.
func (b *bounds) advance(s *state) {
	clear(b.step)
	for _, c := range s.stale {
		now := s.centroids[int(c)*s.width:][:s.dim]
		before := b.before[int(c)*s.width:][:len(now)]
		var square int64
		for j, x := range now {
			d := int64(x) - int64(before[j])
			square += d * d
		}
		copy(before, now)
		b.step[c] = int(math.Ceil(math.Sqrt(float64(square))))
		b.travel[c] += b.step[c]
	}
}

// contest returns the clusters among which a stripe's points must choose in
// this round, or nil if none of them can move.
func (b *bounds) contest(w *watch) []int32 {
	var step int
	for _, c := range w.owners {
		step = max(step, b.step[c])
	}
	w.travel += step
	n, list, travel := 0, b.list, b.travel[:len(w.due)]
	for c, due := range w.due {
		list[n] = int32(c)
		if travel[c]+w.travel >= due {
			n++
		}
	}
	if n == len(w.owners) && (n == 1 || step == 0) {
		w.behind = w.behind || step > 0
		return nil
	}
	return list[:n]
}

// scoreStripe brings stripe t into view, scores the rivals on it, and returns
// the number of its points that are no padding.
func (l *lloyd) scoreStripe(t int, rivals []int32) int {
	l.view(t*stripe, stripe)
	l.stale, l.rivals = rivals, rivals
	l.score(&l.state)
	return min(stripe, l.grid.n-t*stripe)
}

// blur is more than a score can differ from half the true squared distance.
func (s *state) blur() int32 { return s.mask + 2 }

// margin is a difference in distance that blur cannot overturn.
func (s *state) margin() int { return int(math.Sqrt(float64(4*s.blur()))) + 1 }

// renew sets the bounds of the rivals on the stripe in view, just assigned.
func (l *lloyd) renew(w *watch) {
	reach := 2 * (float64(l.measure(&l.state)) + float64(l.blur()))
	radius := math.Sqrt(reach)
	now := w.travel - l.margin()
	w.owners, w.behind = w.owners[:0], false
	for r, c := range l.rivals {
		if l.gaps[r] == 0 {
			w.owners, w.due[c] = append(w.owners, c), 0
			continue
		}
		// A given gap in score is the least lag in distance for the farthest point.
		lag := math.Sqrt(reach+2*float64(max(l.gaps[r]-2*l.blur(), 0))) - radius
		w.due[c] = l.bounds.travel[c] + now + int(lag)
	}
}

// catchUp brings the scores of a converged run up to date.
func (l *lloyd) catchUp() {
	for t, w := range l.bounds.stripes {
		if w.behind {
			l.scoreStripe(t, w.owners)
			l.assign(&l.state)
		}
	}
}
