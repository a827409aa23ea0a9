package main

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/column"
)

// A family is a set of columns that the study leaves out together.
type family struct {
	name string
	has  func(c int) bool
}

func within(c, first, count int) bool { return c >= first && c < first+count }

var families = []family{
	{"P and T waves", func(c int) bool {
		return within(c, column.P, column.PLen+column.TLen) || within(c, column.Whitened+column.QRSLen, column.PLen+column.TLen) ||
			c >= column.PDistance && c <= column.Distance || c == column.Noise || c == column.PNeighbours
	}},
	{"whitened components", func(c int) bool { return within(c, column.Whitened, column.WhitenedLen) || c == column.Distance }},
	{"distances, angles, sizes and width", func(c int) bool { return c >= column.QRSDistance && c <= column.Width }},
	{"timing beyond two RR ratios", func(c int) bool { return c >= column.Rate && c <= column.Crowded }},
	{"neighbouring beats, noise and time", func(c int) bool { return c == column.PreBefore || c == column.Time || c >= column.Noise }},
}

// without returns the trials with zeros in a family's columns.
func (f family) without(trials []trial) []trial {
	trials = slices.Clone(trials)
	for i := range trials {
		v := &trials[i].Vectors
		v.Data = slices.Clone(v.Data)
		for k := range v.Data {
			if f.has(k % v.Dim) {
				v.Data[k] = 0
			}
		}
	}
	return trials
}

// ingredients changes one thing at a time. To be quick, it fits the priors to
// the other half of the records, as given.
func (s *study) ingredients(ctx context.Context, w io.Writer) error {
	if err := s.load(ctx); err != nil {
		return err
	}
	heading(w, "Wrong beats:", "Variant", "DS1, 25", "svdb, 25", "DS1, 50", "svdb, 50", "Estimated, both sets, 50")
	try := func(name string, trials []trial, player func(i int) (asker, spreader)) {
		cells := []any{name}
		byBudget := play(trials, player, usualRound, budget/2, budget)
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
	whole := s.outOfFold(trials, 2)
	try("The whole method", trials, whole)
	try("Propagating from the nearest answer", trials, func(i int) (asker, spreader) {
		ask, _ := whole(i)
		return ask, trials[i].byNearest
	})
	try("Asking about the least confident beats", trials, func(i int) (asker, spreader) {
		ask, spread := whole(i)
		return leastConfident(ask, spread), spread
	})
	try("Priors not fitted", trials, func(i int) (asker, spreader) {
		l := trials[i].learner(firstGuess())
		return l.Next, l.Spread
	})
	for _, f := range families {
		fewer := f.without(trials)
		try("No "+f.name, fewer, s.outOfFold(fewer, 2))
	}
	return nil
}
