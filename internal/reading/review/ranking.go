package review

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/rank"
)

// A ranking orders beats by a distance, and equal ones by number. A cluster may
// have half a million members and shows about a hundred, so only the ranks that
// are asked for are put in place.
//
// Each entry is the bits of a distance, which sort as it does, above a beat.
type ranking []uint64

func (r ranking) add(beat int, distance float32) ranking {
	return append(r, uint64(math.Float32bits(distance))<<32|uint64(beat))
}

// at returns the beats at some ranks, which must have been settled.
func (r ranking) at(ranks []int) []int {
	beats := make([]int, len(ranks))
	for i, k := range ranks {
		beats[i] = int(uint32(r[k]))
	}
	return beats
}

// settle puts at each of the ranks what sorting would put there.
func (r ranking) settle(ranks []int) { r.quickselect(0, len(r), slices.Sorted(slices.Values(ranks))) }

func (r ranking) quickselect(start, end int, ranks []int) {
	if len(ranks) == 0 || end-start < 2 {
		return
	}
	middle, last := (start+end)/2, end-1
	r[middle], r[last] = r[last], r[middle]
	split := start + rank.Partition(r[start:last], r[last])
	r[split], r[last] = r[last], r[split]
	below, _ := slices.BinarySearch(ranks, split)
	above, _ := slices.BinarySearch(ranks, split+1)
	r.quickselect(start, split, ranks[:below])
	r.quickselect(split+1, end, ranks[above:])
}
