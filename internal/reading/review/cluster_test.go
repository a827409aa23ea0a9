package review

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/numeric"
)

func TestRememberedClustersEqualFreshOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const beats = 30
		v := ecg.NewVectors(beats, rapid.IntRange(2, 20).Draw(t, "dim"))
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for i := range v.Data {
			v.Data[i] = rng.Float32()
		}
		c := clusters{vectors: v, dim: v.Dim}
		eligible := func(beat int) bool { return beat%5 != 0 }
		for range 4 { // centres come and go, as labels are given and undone
			centres := rapid.SliceOfN(rapid.IntRange(0, beats-1), 1, 6).Draw(t, "centres")
			beat := rapid.IntRange(0, beats-1).Draw(t, "beat")
			var want []int
			for i, master := range labels.NewNearest(labels.Record{Vectors: v, Masters: append(centres, beat)}).Spread(nil).Masters {
				if int(master) == beat && i != beat && eligible(i) {
					want = append(want, i)
				}
			}
			slices.SortStableFunc(want, func(a, b int) int {
				return cmp.Compare(numeric.SquaredDistance(v.Row(beat), v.Row(a)), numeric.SquaredDistance(v.Row(beat), v.Row(b)))
			})
			members := c.members(beat, centres, eligible)
			ranks := make([]int, len(members))
			for i := range ranks {
				ranks[i] = i
			}
			members.settle(ranks)
			if got := members.at(ranks); !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}
