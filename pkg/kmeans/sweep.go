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
// ctx ends, it returns ctx's error within a few iterations.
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
	sampler   sampler
	lloyd     lloyd
	tabled    tabled
	bounded   bounded
	wide      wide
	partition partition
}

var sweepers = sync.Pool{New: func() any { return newSweeper() }}

func newSweeper() *sweeper {
	s := new(sweeper)
	s.tabled.lloyd, s.bounded.lloyd = &s.lloyd, &s.lloyd
	return s
}

func (s *sweeper) sweep(ctx context.Context, points ecg.Vectors, o Options) (Result, error) {
	strategy := s.load(points)
	stop := func() bool { return ctx.Err() != nil }
	var best Result
	turn, parts := 0, max(o.Parts, 1)
	for _, k := range descending(o.Ks, len(s.sampler.distinct)) {
		s.partition.reset(points, k)
		s.lloyd.setK(k)
		// The runs go to the parts in turn.
		for run := (o.Part - turn + parts) % parts; run < o.Runs; run += parts {
			limit := math.Inf(1)
			if best.K > 0 {
				limit = best.Index / power(k, o.Alpha)
			}
			if s.run(strategy, s.sampler.draw(o.random(k, run), k), limit, stop) == kept {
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

// load returns the strategy for the points, or nil if no grid can hold them.
func (s *sweeper) load(points ecg.Vectors) strategy {
	s.sampler.fill(points)
	if len(s.sampler.distinct) == 1 || points.Dim > maxGridDim {
		return nil
	}
	s.lloyd.load(points)
	var chosen strategy = &s.bounded
	if points.Len() <= maxTabled {
		chosen = &s.tabled
	}
	chosen.prepare(s.sampler.distinct)
	return chosen
}

// run does one run, on the grid if that is fine enough for it. If the run is
// kept, s.partition has its clusters. See lloyd.run for limit and stop.
func (s *sweeper) run(strategy strategy, starts []int32, limit float64, stop func() bool) outcome {
	v := unresolved
	if strategy != nil && len(starts) <= 1<<slackShift {
		v = s.lloyd.run(strategy, starts, limit, stop)
	}
	switch v {
	case unresolved:
		return s.wide.run(s.lloyd.loops, &s.partition, starts, stop)
	case kept:
		for i, word := range strategy.clusters() {
			s.partition.clusters[i] = word & s.lloyd.mask
		}
	}
	return v
}
