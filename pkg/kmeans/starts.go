package kmeans

import (
	"cmp"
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

// An urn deals rows that all differ in value.
type urn struct {
	distinct    []int32 // the first row of each value, rising
	drawn, from []int32
}

func (u *urn) fill(points ecg.Vectors) {
	compare := func(a, b int32) int { return slices.Compare(points.Row(int(a)), points.Row(int(b))) }
	rows := count(u.distinct, points.Len())
	slices.SortFunc(rows, func(a, b int32) int { return cmp.Or(compare(a, b), cmp.Compare(a, b)) })
	u.distinct = slices.CompactFunc(rows, func(a, b int32) bool { return compare(a, b) == 0 })
	slices.Sort(u.distinct)
}

// draw returns k rows, which the next draw overwrites, and puts them back.
func (u *urn) draw(r splitMix, k int) []int32 {
	u.drawn, u.from = resize(u.drawn, k), resize(u.from, k)
	rows, drawn, from := u.distinct, u.drawn, u.from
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
