package kmeans

import (
	"context"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// These are for the tests on recorded beats, which are in package kmeans_test.

var Agreement = agreement

// Work counts what sweeps have done on the grid.
type Work struct {
	Runs, Rounds float64
	// Scores counts the distances from a point to a centroid, padding included,
	// and Products the pairs of multiplications in them.
	Scores, Products float64
}

// Sweep sweeps with the fastest kernel, and adds the work to w.
func (w *Work) Sweep(ctx context.Context, points ecg.Vectors, o Options) error {
	s, plain, counting := newSweeper(), supported[0], *supported[0]
	counting.tally = func(s *state, clusters []int32) { w.Runs++; plain.tally(s, clusters) }
	counting.centre = func(s *state, changed uint64) int { w.Rounds++; return plain.centre(s, changed) }
	counting.score = func(s *state) {
		scores := float64(len(s.stale) * len(s.least))
		w.Scores, w.Products = w.Scores+scores, w.Products+scores*float64(s.pairs)
		plain.score(s)
	}
	s.lloyd.loops = &counting
	_, err := s.sweep(ctx, points, o)
	return err
}
