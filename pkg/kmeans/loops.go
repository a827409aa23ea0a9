package kmeans

import (
	"math"
	"math/bits"
)

// gatherGo brings s.points into view for scoreGo. Eight points at a time take
// a row of s.packed for half their squared lengths, count included, and one for
// each of their values. A word holds two points, so one product serves both.
func gatherGo(s *state) {
	depth := 1 + 2*s.pairs
	s.packed = resize(s.packed, len(s.points)/8*depth)
	for i := 0; i < len(s.points); i += 2 {
		eight, word := s.packed[i/8*depth:][:depth], i/2&3
		a, b := s.rows[int(s.points[i])*s.width:][:s.dim+1], s.rows[int(s.points[i+1])*s.width:][:s.dim+1]
		var squareA, squareB int64
		for j := range a {
			x, y := int64(a[j]), int64(b[j])
			squareA, squareB = squareA+x*x, squareB+y*y
			if j+1 < len(eight) {
				eight[j+1][word] = x + y<<32
			}
		}
		eight[0][word] = squareA>>1 + squareB>>1<<32
	}
}

// scoreGo fills the rows of s.scores that s.stale lists.
func scoreGo(s *state) {
	span, depth := len(s.least), 1+2*s.pairs
	for _, c := range s.stale {
		scores := s.scores[int(c)*span:][:span]
		centroid := s.centroids[int(c)*s.width:][:depth-1]
		for i := 0; i < len(scores); i += 8 {
			addProducts((*[8]int32)(scores[i:]), s.packed[i/8*depth:][:depth], centroid)
		}
		square := s.spare
		for _, x := range centroid {
			square += int32(x) * int32(x)
		}
		half, mask := square>>1, s.mask
		for i, score := range scores {
			scores[i] = (score+half)&^mask | c&mask
		}
	}
}

// addProducts gives each of eight packed points its half square plus its dot
// product with v.
func addProducts(dst *[8]int32, eight [][4]int64, v []int16) {
	d0, d1, d2, d3 := eight[0][0], eight[0][1], eight[0][2], eight[0][3]
	eight = eight[1:][:len(v)]
	for j, x := range v {
		words, x := &eight[j], int64(x)
		d0, d1, d2, d3 = d0+x*words[0], d1+x*words[1], d2+x*words[2], d3+x*words[3]
	}
	// A negative low half has borrowed from the high one.
	high := func(d int64) int32 { return int32((d + 1<<31) >> 32) }
	dst[0], dst[1], dst[2], dst[3] = int32(d0), high(d0), int32(d1), high(d1)
	dst[4], dst[5], dst[6], dst[7] = int32(d2), high(d2), int32(d3), high(d3)
}

// beginGo makes a run's first assignment. Row p of table holds the scores,
// without a cluster's number, for a centroid at point p.
func beginGo(s *state, table, starts []int32) {
	least, mask := s.least, s.mask
	for i := range least {
		least[i] = math.MaxInt32
	}
	for c, p := range starts {
		for i, score := range table[int(p)*len(least):][:len(least)] {
			least[i] = min(least[i], score&^mask|int32(c))
		}
	}
}

// assignGo gives each point in view its least score. It lists those whose
// cluster is not that of s.was in s.moved, and returns their number.
func assignGo(s *state) int {
	least := s.least
	copy(least, s.scores)
	for c := 1; c < s.k; c++ {
		for i, score := range s.scores[c*len(least):][:len(least)] {
			least[i] = min(least[i], score)
		}
	}
	return s.listMoved()
}

func (s *state) listMoved() int {
	moves := 0
	for i, score := range s.least {
		if (score^s.was[i])&s.mask != 0 {
			s.moved[moves] = int32(i)
			moves++
		}
	}
	return moves
}

// rankGo is assignGo for one stripe, with slacks in place of scores: it takes
// the old from s.slacks and stores the new there. So a row that is in view
// twice moves only once.
func rankGo(s *state) int {
	least, second := (*[stripe]int32)(s.least), (*[stripe]int32)(s.was)
	for i := range stripe {
		least[i], second[i] = math.MaxInt32, math.MaxInt32
	}
	for c := range s.k {
		for i, score := range (*[stripe]int32)(s.scores[c*stripe:]) {
			least[i], second[i] = min(least[i], score), min(second[i], max(least[i], score))
		}
	}
	root := func(score int32) float32 { return float32(math.Sqrt(float64(float32(score)))) }
	for i, p := range s.points {
		// One scoreError on each side gives bounds on the true distances, and two more
		// keep the scores in order. The 1 is for the rounding of the roots.
		slack := int32(root(max(second[i]-s.scoreError(), 0))-root(least[i]+3*s.scoreError())) - 1
		least[i] = max(min(slack, maxSlack), -1)<<slackShift | least[i]&s.mask
		s.was[i], s.slacks[p] = s.slacks[p], least[i]
	}
	return s.listMoved()
}

// expireGo takes the drifts from the slacks. It lists the rows whose slack has
// run out in s.due and returns their number.
func expireGo(s *state) int {
	due := 0
	for i, slack := range s.slacks {
		slack -= s.drifts[slack&31]
		s.slacks[i], s.due[due] = slack, int32(i)
		due += int(uint32(slack) >> 31)
	}
	return due
}

// tallyGo adds the first rows, one at least, to the sums of their clusters.
func tallyGo(s *state, clusters []int32) {
	for i, word := range clusters {
		row := s.rows[i*s.width:][:s.dim+1]
		sum := s.sums[int(word&s.mask)*s.width:][:len(row)]
		for j, x := range row {
			sum[j] += int32(x)
		}
	}
}

// moveGo carries the first points of s.moved, one at least, from the sum of
// their old cluster to that of their new. For each cluster c that it touches,
// it sets bit c mod 64 of its result.
func moveGo(s *state, moves int) uint64 {
	var changed uint64
	for _, i := range s.moved[:moves] {
		a, b := int(s.was[i]&s.mask), int(s.least[i]&s.mask)
		changed |= 1<<(a%64) | 1<<(b%64)
		row := s.rows[int(s.points[i])*s.width:][:s.dim+1]
		from, to := s.sums[a*s.width:][:len(row)], s.sums[b*s.width:][:len(row)]
		for j, x := range row {
			from[j] -= int32(x)
			to[j] += int32(x)
		}
	}
	return changed
}

// centreGo updates the centroids of the clusters that changed, given as moveGo
// returns them. It lists them in s.list and returns their number, or 0 if one
// is empty.
func centreGo(s *state, changed uint64) int {
	stale := s.list[:0]
	for ; changed != 0; changed &= changed - 1 {
		for c := bits.TrailingZeros64(changed); c < s.k; c += 64 {
			if s.size(c) == 0 {
				return 0
			}
			share := -1 / float32(s.size(c))
			for j, sum := range s.sums[c*s.width:][:s.width] {
				// The conversion keeps the product from being fused or widened.
				s.centroids[c*s.width+j] = int16(nearestInteger(float64(float32(float32(sum) * share))))
			}
			stale = append(stale, int32(c))
		}
	}
	return len(stale)
}

// weighGo sums the high halves of the first n least scores, one block at least,
// each times the high half of its weight. The sum may wrap.
func weighGo(s *state, n int) (sum int32) {
	for _, score := range s.least[:n] {
		sum += score >> 16 * (s.weights[score&31] >> 16)
	}
	return sum
}
