package main

import (
	"context"
	"io"
	"math"
	"regexp"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features"
	"github.com/keybeat/keybeat/pkg/labels"
)

// A family is a set of columns that the study leaves out together.
type family struct {
	name string
	// columns matches the whole of their names.
	columns string
}

var families = []family{
	// The first eight whitened components are those of the QRS complex.
	{"P and T waves", `[pt]\d+|[pt]_.+|whitened(9|1\d)|distance|noise`},
	{"whitened components", `whitened\d+|distance`},
	{"distances, angles, sizes and width", `(qrs|p|t)_(distance|angle|size)|distance|qrs_width`},
	{"timing beyond two RR ratios", `rr_(rate|step|pause|cycle|recent|sinus|surprise|irregular|pre_before|crowded)|early.*`},
	{"neighbouring beats, noise and time", `rr_pre_before|qrs_before|qrs_after|p_neighbours|noise|time`},
}

// without returns the trials with zeros in a family's columns.
func (f family) without(trials []trial) []trial {
	trials = slices.Clone(trials)
	for i := range trials {
		trials[i].Vectors.Data = slices.Clone(trials[i].Vectors.Data)
	}
	pattern := regexp.MustCompile("^(" + f.columns + ")$")
	for column, name := range features.NewAdaptive(ecg.Recording{}, ecg.Timeline{}).Names() {
		if !pattern.MatchString(name) {
			continue
		}
		for _, c := range trials {
			for beat := range c.Vectors.Len() {
				c.Vectors.Row(beat)[column] = 0
			}
		}
	}
	return trials
}

const ingredientFolds = 2

// ingredients changes one thing at a time. To be quick, it fits the priors to
// the other half of the records, as given.
func (s *study) ingredients(ctx context.Context, w io.Writer) error {
	if err := s.load(ctx); err != nil {
		return err
	}
	heading(w, "Wrong beats:", "Variant", "DS1, 25", "svdb, 25", "DS1, 50", "svdb, 50", "Estimated, both sets, 50")
	try := func(name string, trials []trial, propagator propagatorOf) {
		cells := []any{name}
		byBudget := simulate(trials, propagator, usualRound, budget/2, budget)
		for _, outcomes := range byBudget {
			ds1, svdb := s.sets(outcomes)
			cells = append(cells, ds1.wrong, svdb.wrong)
		}
		var estimate any = "-"
		if e := total(byBudget[1]).estimated; !math.IsNaN(e) {
			estimate = math.Round(e)
		}
		row(w, append(cells, estimate)...)
	}
	trials := s.trials[:len(s.records)]
	whole, err := s.outOfFold(trials, ingredientFolds)
	if err != nil {
		return err
	}
	try("The whole method", trials, whole)
	try("Propagating from the nearest answer", trials, func(i int) labels.Propagator {
		return nearestSpread{whole(i), labels.NewNearest(trials[i].Record)}
	})
	try("Asking about the least confident beats", trials, func(i int) labels.Propagator { return leastConfident{whole(i)} })
	try("Priors not fitted", trials, func(i int) labels.Propagator { return trials[i].adaptive(s.unfitted) })
	for _, f := range families {
		fewer := f.without(trials)
		propagator, err := s.outOfFold(fewer, ingredientFolds)
		if err != nil {
			return err
		}
		try("No "+f.name, fewer, propagator)
	}
	return nil
}
