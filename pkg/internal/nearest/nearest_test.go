package nearest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// lattice returns points of small whole numbers, which neither space rounds and
// among which ties are common.
func lattice(seed uint64, n, dim int) ecg.Vectors {
	random, v := rand.New(rand.NewPCG(seed, 0)), ecg.NewVectors(n, dim)
	for i := range v.Data {
		v.Data[i] = float32(random.IntN(4))
	}
	return v
}

func TestAssignmentIsThatOfAPlainSearch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.SampledFrom([]int{1, 20, stripBeats, stripBeats + 1, grain + 7}).Draw(t, "beats")
		v := lattice(rapid.Uint64().Draw(t, "seed"), n, rapid.IntRange(1, 20).Draw(t, "dim"))
		centres := rapid.SliceOfN(rapid.IntRange(0, n-1), 1, 6).Draw(t, "centres")
		atFirst := rapid.IntRange(0, len(centres)).Draw(t, "centres at first")
		for _, s := range []Space{Direct{v}, NewExpanded(v, 0, v.Dim)} {
			a, sizes := Assign(s, centres[:atFirst]...), make([]int32, n)
			a.Add(centres[atFirst:]...)
			for beat := range n {
				distance := func(centre int) float32 { return numeric.SquaredDistance(v.Row(centre), v.Row(beat)) }
				want := slices.MinFunc(centres, func(a, b int) int { return int(distance(a) - distance(b)) })
				least, isCentre := distance(want), slices.Contains(centres, beat)
				if isCentre {
					want, least = beat, -1
				}
				if sizes[want]++; int(a.Centre[beat]) != want || a.Distance[beat] != least || a.IsCentre(beat) != isCentre {
					t.Fatalf("%T: beat %d is %v from %d, want %v from %d", s, beat, a.Distance[beat], a.Centre[beat], least, want)
				}
			}
			if !slices.Equal(a.Sizes(), sizes) {
				t.Fatalf("%T: the sizes are wrong", s)
			}
		}
	})
}

func TestExpandedMeasuresItsOwnColumns(t *testing.T) {
	v := lattice(1, 2*stripBeats, 9)
	s, beats := NewExpanded(v, 2, 5), rand.New(rand.NewPCG(1, 1)).Perm(v.Len())[:stripBeats+9]
	var visited []int
	for beat, distances := range s.Pairwise(beats) {
		visited = append(visited, beat)
		for j, other := range beats {
			if want := numeric.SquaredDistance(v.Row(beat)[2:7], v.Row(other)[2:7]); distances[j] != want || s.Distance(beat, other) != want {
				t.Fatalf("beats %d and %d are %v and %v apart, want %v", beat, other, distances[j], s.Distance(beat, other), want)
			}
		}
	}
	if !slices.Equal(visited, beats) {
		t.Errorf("visited %v", visited)
	}
}

// Stored folders rely on both roundings, so these values must never change.
func TestEachSpaceKeepsTheSameBits(t *testing.T) {
	v := ecg.Vectors{Dim: 3, Data: []float32{10.1, -20.2, 30.3, 10.2, -20.4, 30.6}}
	direct, expanded := Assign(Direct{v}, 0).Distance[1], Assign(NewExpanded(v, 0, 3), 0).Distance[1]
	if direct != 0.14000012 || expanded != 0.14001465 {
		t.Errorf("the distance is %v directly and %v expanded", direct, expanded)
	}
}
