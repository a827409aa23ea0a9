package kmeans

import (
	"math"
	"math/bits"
	"slices"
)

// scoreGo fills the rows of s.scores that s.stale lists.
func scoreGo(s *state) {
	span := len(s.least)
	for i := 0; i < len(s.stale); i += 2 {
		// One 64-bit product serves two clusters, a in the low half and b in the high.
		a, b := int(s.stale[i]), int(s.stale[min(i+1, len(s.stale)-1)])
		s.both = resize(s.both, s.dim)
		for j := range s.both {
			s.both[j] = int64(s.centroids[a*s.width+j]) + int64(s.centroids[b*s.width+j])<<32
		}
		for p := 0; p < span; p += 4 {
			halves := s.columns[p/stripe*(1+s.pairs)*stripe+p%stripe:]
			for q, dots := range dot4(s.both, s.rows[p*s.width:], s.width) {
				low := int32(dots)
				high := int32((dots - int64(low)) >> 32)
				s.scores[a*span+p+q] = (halves[q]+s.halves[a]-low)&^s.mask | int32(a)&s.mask
				s.scores[b*span+p+q] = (halves[q]+s.halves[b]-high)&^s.mask | int32(b)&s.mask
			}
		}
	}
}

// dot4 returns the dot products of v with the first four rows.
func dot4(v []int64, rows []int16, width int) [4]int64 {
	r0, r1, r2, r3 := rows[:len(v)], rows[width:][:len(v)], rows[2*width:][:len(v)], rows[3*width:][:len(v)]
	var d0, d1, d2, d3 int64
	for j, x := range v {
		d0 += x * int64(r0[j])
		d1 += x * int64(r1[j])
		d2 += x * int64(r2[j])
		d3 += x * int64(r3[j])
	}
	return [4]int64{d0, d1, d2, d3}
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

// assignGo gives each point to the nearest of s.rivals. It lists the points
// that changed cluster in s.moved and returns their number.
func assignGo(s *state) int {
	least := s.least
	copy(s.was, least)
	copy(least, s.scores[int(s.rivals[0])*len(least):])
	for _, c := range s.rivals[1:] {
		for i, score := range s.scores[int(c)*len(least):][:len(least)] {
			least[i] = min(least[i], score)
		}
	}
	moves := 0
	for i, score := range least {
		if (score^s.was[i])&s.mask != 0 {
			s.moved[moves] = int32(i)
			moves++
		}
	}
	return moves
}

// tallyGo adds the first points, one at least, to the sums of their clusters.
func tallyGo(s *state, points int) {
	for i, score := range s.least[:points] {
		row := s.rows[i*s.width:][:s.dim+1]
		sum := s.sums[int(score&s.mask)*s.width:][:len(row)]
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
		row := s.rows[int(i)*s.width:][:s.dim+1]
		from, to := s.sums[a*s.width:][:len(row)], s.sums[b*s.width:][:len(row)]
		for j, x := range row {
			from[j] -= int32(x)
			to[j] += int32(x)
		}
	}
	return changed
}

// centreGo updates the centroids of the clusters that changed, given as moveGo
// returns them. It lists them in s.list and returns their
// number, or 0 if one is empty.
func centreGo(s *state, changed uint64) int {
	stale := s.list[:0]
	for ; changed != 0; changed &= changed - 1 {
		for c := bits.TrailingZeros64(changed); c < s.k; c += 64 {
			if s.size(c) == 0 {
				return 0
			}
			share := 1 / float32(s.size(c))
			var square int32
			for j, sum := range s.sums[c*s.width:][:s.width] {
				// The conversion keeps the product from being fused or widened.
				x := int32(math.RoundToEven(float64(float32(float32(sum) * share))))
				s.centroids[c*s.width+j] = int16(x)
				square += x * x
			}
			s.halves[c] = square >> 1
			stale = append(stale, int32(c))
		}
	}
	return len(stale)
}

// measureGo fills s.gaps, in the order of s.rivals, for one stripe in view. A
// gap is 0 only for a cluster that holds a point. It returns the largest of
// s.least.
func measureGo(s *state) int32 {
	least := s.least[:stripe]
	for r, c := range s.rivals {
		gap := int32(math.MaxInt32)
		for i, score := range s.scores[int(c)*stripe:][:stripe] {
			gap = min(gap, score-least[i])
		}
		s.gaps[r] = gap
	}
	return slices.Max(least)
}
