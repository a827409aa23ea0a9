package learn

import (
	"cmp"
	"slices"
)

// A sample is some beats, each of which stands for its weight in beats.
type sample struct {
	beats   []int
	weights []float32
}

// Each use of thin has a seed of its own.
const (
	poolSeed = iota
	candidateSeed
	typicalSeed
)

// thin draws at most size of the beats with chances in proportion to their
// importance, and weighs them so that sums stay unbiased (the priority sampling
// of Duffield, Lund and Thorup, 2007). It skips those of no importance. Each
// beat's random number depends only on its number and the seed.
func (s sample) thin(size int, seed uint64, importance []float32) sample {
	uniform := func(i int) float32 {
		h := (uint64(s.beats[i]) + seed<<32 + 1) * 0x9e3779b97f4a7c15
		h = (h ^ h>>31) * 0xd6e8feb86659fd93
		return float32(h>>40+1) / (1 << 24)
	}
	priority := func(i int) float32 { return s.weights[i] * importance[i] / uniform(i) }
	kept := greatest(len(s.beats), size+1, priority)
	var threshold float32
	if len(kept) > size {
		kept, threshold = kept[:size], priority(kept[size])
	}
	slices.Sort(kept)
	var out sample
	for _, i := range kept {
		out.beats, out.weights = append(out.beats, s.beats[i]), append(out.weights, max(s.weights[i], threshold/importance[i]))
	}
	return out
}

// greatest returns the at most size numbers below n with the greatest positive
// values, the greatest first, and of equals the lowest number.
func greatest(n, size int, value func(i int) float32) []int {
	type entry struct {
		i     int
		value float32
	}
	var (
		entries []entry
		floor   float32
	)
	trim := func() {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(b.value, a.value), a.i-b.i) })
		if len(entries) > size {
			entries, floor = entries[:size], entries[size].value
		}
	}
	for i := range n {
		if v := value(i); v > floor {
			if entries = append(entries, entry{i, v}); len(entries) > 2*size {
				trim()
			}
		}
	}
	trim()
	numbers := make([]int, len(entries))
	for k, e := range entries {
		numbers[k] = e.i
	}
	return numbers
}
