package kmeans

import (
	"math"
	"math/bits"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// splitMix is the generator of Steele, Lea and Flood (2014). Seeding it costs
// nothing, which counts when a run takes two microseconds.
type splitMix uint64

func (r *splitMix) next() uint64 {
	*r += 0x9e3779b97f4a7c15
	z := uint64(*r)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// branch returns a generator that depends on r and on name.
func (r splitMix) branch(name uint64) splitMix { return splitMix(r.next() ^ name) }

// below returns a number from 0 to n-1.
func (r *splitMix) below(n int) int {
	high, _ := bits.Mul64(r.next(), uint64(n))
	return int(high)
}

// random returns the generator of one run.
func (o Options) random(k, run int) splitMix {
	r := splitMix(o.Seed).branch(uint64(o.Frame)).branch(uint64(k)).branch(uint64(run))
	return r.branch(0)
}

// A sampler draws rows that all differ in value, without replacement.
type sampler struct {
	distinct    []int32 // the first row of each value, rising
	slots       []int32
	drawn, from []int32
}

// fill finds the distinct rows with a hash table, in time linear in their number.
func (s *sampler) fill(points ecg.Vectors) {
	const free = 0 // a slot that is taken holds a row's number plus one
	s.slots, s.distinct = resize(s.slots, 2<<bits.Len(uint(points.Len()))), s.distinct[:0]
	clear(s.slots)
	for i := range points.Len() {
		row := points.Row(i)
		slot := hash(row).below(len(s.slots))
		for s.slots[slot] != free && !slices.Equal(row, points.Row(int(s.slots[slot]-1))) {
			slot = (slot + 1) % len(s.slots)
		}
		if s.slots[slot] == free {
			s.slots[slot], s.distinct = int32(i+1), append(s.distinct, int32(i))
		}
	}
}

func hash(row []float32) *splitMix {
	var h uint64
	for _, x := range row {
		// Adding zero turns -0 into 0, which it equals.
		h = bits.RotateLeft64(h*0x9e3779b97f4a7c15, 32) ^ uint64(math.Float32bits(x+0))
	}
	return new(splitMix(h))
}

// draw returns k rows, which the next draw overwrites. It leaves distinct as it was.
func (s *sampler) draw(r splitMix, k int) []int32 {
	s.drawn, s.from = resize(s.drawn, k), resize(s.from, k)
	rows, drawn, from := s.distinct, s.drawn, s.from
	for i := range drawn {
		j := i + r.below(len(rows)-i)
		drawn[i], from[i] = rows[j], int32(j)
		rows[j] = rows[i]
	}
	for i := k - 1; i >= 0; i-- {
		rows[from[i]] = drawn[i]
	}
	return drawn
}
