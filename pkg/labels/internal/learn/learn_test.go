package learn

import (
	"math"
	"slices"
	"testing"
)

func TestHalfThePriorsAreRefused(t *testing.T) {
	if _, err := parsePriors(priorsFile[:len(priorsFile)/2]); err == nil {
		t.Error("half the file is accepted")
	}
}

func TestThinKeepsSums(t *testing.T) {
	const n = 20000
	all, importance := sample{count(n), slices.Repeat([]float32{2}, n)}, make([]float32, n)
	for i := range importance {
		importance[i] = float32(i % 4)
	}
	importance[4] = 1e6
	thin, sum := all.thin(2000, 0, importance), 0.0
	for k, beat := range thin.beats {
		if sum += float64(thin.weights[k]); importance[beat] == 0 {
			t.Fatalf("beat %d has no importance", beat)
		}
	}
	if len(thin.beats) != 2000 || !slices.Contains(thin.beats, 4) || math.Abs(sum/(2*0.75*n)-1) > 0.08 {
		t.Errorf("%d beats stand for %v", len(thin.beats), sum)
	}
}
