package kmeans

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// Options says what to sweep.
type Options struct {
	// Ks lists the numbers of clusters to try. One above the number of
	// distinct points counts as that number.
	Ks []int
	// Runs is the number of random starts for each K.
	Runs int
	// Alpha, from 0 to 10, is the exponent of the validity index's penalty on K.
	Alpha float64
	// Seed and Frame, with K and the number of the run, decide each start.
	// Frame names the set of points; pass 2 uses -1.
	Seed  uint64
	Frame int64
	// Part, from 0, selects one of Parts shares of the runs, which cost about
	// the same. Parts 0 means all. Best merges the shares' results.
	Part, Parts int
	// Kernel, if set, overrides DefaultKernel.
	Kernel Kernel
}

const maxAlpha = 10

// Sweep runs K-means to convergence from every start and returns the best run.
// A start is K points of different value, drawn at random; a run in which a
// cluster falls empty is discarded. There must be a point, and every value must
// be finite.
//
// Sweep works on the calling goroutine, and any number may call it at once. If
// ctx ends, it returns ctx's error after the current run of a small set of
// points, or the current iteration of a large one.
func Sweep(ctx context.Context, points ecg.Vectors, o Options) (Result, error) {
	if err := errors.Join(o.check(), checkPoints(points)); err != nil {
		return Result{}, fmt.Errorf("k-means: %w", err)
	}
	kernel, err := defaultLoops()
	if o.Kernel != "" {
		kernel, err = o.Kernel.loops()
	}
	if err != nil {
		return Result{}, err
	}
	s := sweepers.Get().(*sweeper)
	defer func() {
		s.partition.points = ecg.Vectors{}
		sweepers.Put(s)
	}()
	s.lloyd.loops = kernel
	return s.sweep(ctx, points, o)
}

func (o Options) check() error {
	switch {
	case len(o.Ks) == 0 || slices.Min(o.Ks) < 1:
		return fmt.Errorf("the values of K are %v: give one or more, each at least 1", o.Ks)
	case o.Runs < 1:
		return fmt.Errorf("the number of runs is %d: give at least 1", o.Runs)
	case !(o.Alpha >= 0 && o.Alpha <= maxAlpha):
		return fmt.Errorf("alpha is %v: give a value from 0 to %d", o.Alpha, maxAlpha)
	case o.Parts < 0 || o.Part < 0 || o.Part >= max(o.Parts, 1):
		return fmt.Errorf("there is no part %d of %d: parts count from 0", o.Part, o.Parts)
	}
	return nil
}

func checkPoints(points ecg.Vectors) error {
	switch {
	case points.Len() < 1:
		return errors.New("there are no points")
	case len(points.Data)%points.Dim != 0:
		return fmt.Errorf("%d values do not make rows of %d", len(points.Data), points.Dim)
	}
	for i, x := range points.Data {
		if !(x >= -math.MaxFloat32 && x <= math.MaxFloat32) {
			return fmt.Errorf("feature %d of point %d, counting from 0, is %v: every value must be finite", i%points.Dim, i/points.Dim, x)
		}
	}
	return nil
}

// A sweeper holds the memory of a sweep, for the next to use again.
type sweeper struct {
	urn       urn
	lloyd     lloyd
	wide      wide
	partition partition
}

var sweepers = sync.Pool{New: func() any { return new(sweeper) }}

func (s *sweeper) sweep(ctx context.Context, points ecg.Vectors, o Options) (Result, error) {
	s.urn.fill(points)
	ks := descending(o.Ks, len(s.urn.distinct))
	onGrid := s.load(points, ks[0])
	var best Result
	turn, parts := 0, max(o.Parts, 1)
	for _, k := range ks {
		s.partition.reset(points, k)
		if k <= onGrid {
			s.lloyd.setK(k)
		}
		// The runs are dealt to the parts in turn.
		for run := (o.Part - turn + parts) % parts; run < o.Runs; run += parts {
			limit := math.Inf(1)
			if best.K > 0 {
				limit = best.Index / power(k, o.Alpha)
			}
			if s.run(ctx, s.urn.draw(o.random(k, run), k), k <= onGrid, limit) {
				best = Best(best, s.partition.result(run, o.Alpha))
			}
			if err := ctx.Err(); err != nil {
				return Result{}, err
			}
		}
		turn = (turn + o.Runs) % parts
	}
	if best.K == 0 {
		s.partition.reset(points, 1)
		clear(s.partition.clusters)
		best = s.partition.result(-1, o.Alpha)
	}
	return best, nil
}

// descending returns the different values of ks, none above most. The largest
// come first because they tend to win, so that few runs need measuring exactly.
func descending(ks []int, most int) []int {
	ks = slices.Clone(ks)
	for i, k := range ks {
		ks[i] = min(k, most)
	}
	slices.Sort(ks)
	slices.Reverse(ks)
	return slices.Compact(ks)
}

// load prepares the grid and returns the largest K, up to most, that it serves.
func (s *sweeper) load(points ecg.Vectors, most int) int {
	if len(s.urn.distinct) == 1 {
		return 0
	}
	s.lloyd.grid.fit(points)
	most = resolvable(points, &s.lloyd.grid, &s.urn, most)
	if most > 0 {
		s.lloyd.load(points, points.Len() <= maxTabled)
	}
	return most
}

// run does one run. It reports false if that is discarded or its Qe is sure to
// be above limit; otherwise it leaves the clusters in s.partition.
func (s *sweeper) run(ctx context.Context, starts []int32, onGrid bool, limit float64) bool {
	if !onGrid {
		return s.wide.converge(ctx, &s.partition, starts)
	}
	if !s.lloyd.converge(ctx, starts) || s.lloyd.exceeds(limit) {
		return false
	}
	s.lloyd.export(s.partition.clusters)
	return true
}
