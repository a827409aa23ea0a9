package family

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/numeric"
)

func TestAGuessNeverChangesTheNearestCentre(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Whole numbers make ties.
		point := rapid.SliceOfN(rapid.OneOf(rapid.Float32Range(-4, 4), rapid.SampledFrom([]float32{-2, -1, 0, 1, 2})), 2, 2)
		x := point.Draw(t, "x")
		var centres []centre
		var distances []float32
		for _, mean := range rapid.SliceOfN(point, 1, Most).Draw(t, "centres") {
			centres, distances = append(centres, centre{mean: mean}), append(distances, numeric.SquaredDistance(x, mean))
		}
		s, want := newSearch(centres), slices.Index(distances, slices.Min(distances))
		for guess := range uint8(len(centres)) {
			if got := s.nearest(x, guess); int(got) != want {
				t.Fatalf("the guess %d gives %d, want %d", guess, got, want)
			}
		}
	})
}
