package main

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/evaluate"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// ingredients changes one thing at a time, on DS1 and svdb together.
func (s *study) ingredients(ctx context.Context, w io.Writer) error {
	both := func(o pipeline.Options) (set, error) {
		sets, err := s.analyse(ctx, o, ds1, svdb)
		return set{trials: slices.Concat(sets[0].trials, sets[1].trials)}, err
	}
	o := pipeline.Defaults()
	whole, err := both(o)
	if err != nil {
		return err
	}
	o.Runs, o.KMax = 1, 2
	unswept, err := both(o)
	if err != nil {
		return err
	}
	heading(w, "Wrong beats by labels, and runs at 50:", "Variant", "0", "5", "10", "25", "50", "Runs missed", "Runs false")
	try := func(name string, s set, m method) {
		cells, last := []any{name}, evaluate.Tally{}
		for _, outcomes := range s.simulate(m, 0, 5, 10, 25, budget) {
			if last = total(outcomes).Tally; last.Called(ecg.Unknown) > 0 {
				cells = append(cells, "-")
			} else {
				cells = append(cells, last.Errors())
			}
		}
		missed := last.VRuns.True - last.VRuns.Found + last.SRuns.True - last.SRuns.Found
		row(w, append(cells, missed, last.VRuns.False+last.SRuns.False)...)
	}
	try("The whole method", whole, refiner)
	try("Without the sweep", unswept, refiner)
	try("Suggestions averaged over each key-beat's cluster", whole, func(r labels.Record) labels.Propagator { return refiner(smoothed(r)) })
	try("Without suggestions (`--suggest none`)", whole, func(r labels.Record) labels.Propagator {
		r.Suggestions, r.Artefacts = nil, nil
		return refiner(r)
	})
	try("Labels replace the suggestions (`gaussian-process-1`)", whole, func(r labels.Record) labels.Propagator { return labels.NewAdaptive(r) })
	try("Propagating from the nearest answer", whole, func(r labels.Record) labels.Propagator { return nearestSpread{refiner(r), labels.NewNearest(r)} })
	try("Asking about the least confident beats", whole, func(r labels.Record) labels.Propagator { return leastConfident{refiner(r)} })
	try("Asking about random beats", whole, pickedAtRandom)
	whole.name, unswept.name = "The whole method", "Without the sweep"
	printFamilies(w, whole, unswept)
	return nil
}

// smoothed moves each suggestion half way to the mean of the beats nearest to its key-beat.
func smoothed(r labels.Record) labels.Record {
	points := pipeline.Leading(r.Vectors, new(features.Adaptive).SweepDim())
	cluster, sums, sizes := make([]int, points.Len()), make([]ecg.Suggestion, len(r.Keys)), make([]float32, len(r.Keys))
	for beat, s := range r.Suggestions {
		least := float32(math.MaxFloat32)
		for k, key := range r.Keys {
			if d := numeric.SquaredDistance(points.Row(beat), points.Row(key)); d < least {
				cluster[beat], least = k, d
			}
		}
		sizes[cluster[beat]]++
		for class, p := range s {
			sums[cluster[beat]][class] += p
		}
	}
	r.Suggestions = slices.Clone(r.Suggestions)
	for beat, k := range cluster {
		for class, sum := range sums[k] {
			r.Suggestions[beat][class] = (r.Suggestions[beat][class] + sum/sizes[k]) / 2
		}
	}
	return r
}
