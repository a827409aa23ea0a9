package review

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSettledRanksAreThoseOfSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		distances := rapid.SliceOfN(rapid.Float32Range(0, 3), 1, 300).Draw(t, "distances")
		ranks := rapid.SliceOf(rapid.IntRange(0, len(distances)-1)).Draw(t, "ranks")
		var r ranking
		var sorted []int
		for beat, d := range distances {
			r, sorted = r.add(beat, d*d), append(sorted, beat)
		}
		slices.SortStableFunc(sorted, func(a, b int) int { return cmp.Compare(distances[a]*distances[a], distances[b]*distances[b]) })
		r.settle(ranks)
		for i, beat := range r.at(ranks) {
			if beat != sorted[ranks[i]] {
				t.Fatalf("rank %d has beat %d, not %d", ranks[i], beat, sorted[ranks[i]])
			}
		}
	})
}
