package vec

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSortedStaysInOrderAndInItsRoom(t *testing.T) {
	infinity := float32(math.Inf(1))
	rapid.Check(t, func(t *rapid.T) {
		room, x := rapid.IntRange(1, 30).Draw(t, "room"), values(t, 70)
		eachLevel(func() {
			s, held := NewSorted(room), slices.Repeat([]float32{infinity}, room)
			for i, in := range x {
				if in < 0 {
					in = infinity
				}
				s.Replace(held[i%room], in)
				held[i%room] = in
				for rank, want := range slices.Sorted(slices.Values(held)) {
					if s.At(rank) != want {
						t.Fatalf("assembly %v: rank %d is %v, want %v", useAsm, rank, s.At(rank), want)
					}
				}
				if s.values[0] != -infinity || s.values[len(s.values)-1] != infinity {
					t.Fatalf("assembly %v wrote outside the room", useAsm)
				}
			}
		})
	})
}
