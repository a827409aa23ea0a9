package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/internal/study/train"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

const (
	folds  = 3
	budget = 50
)

// A study holds what its parts share.
type study struct {
	records []train.Record
	// trials has each record as given, and then each bare.
	trials []trial
	// training has the answers of each trial that priors are fitted to.
	training [][]labels.Answer
	unfitted labels.Priors
}

func (s *study) load(ctx context.Context) (err error) {
	if s.trials != nil {
		return nil
	}
	if s.records, err = train.AutoRecords(refdata.Root()); err != nil {
		return err
	}
	for _, v := range []view{asGiven, bare} {
		trials, err := analyseAll(ctx, s.records, v, pipeline.Adaptive, budget)
		if err != nil {
			return err
		}
		s.trials = append(s.trials, trials...)
	}
	if s.unfitted, err = labels.FitPriors(nil); err != nil {
		return err
	}
	s.training = each(len(s.trials), func(i int) []labels.Answer { return s.trials[i].trainingAnswers(s.unfitted) })
	return nil
}

// sets splits the outcomes of the records, as given, into DS1 and svdb.
func (s *study) sets(outcomes []outcome) (ds1, svdb outcome) {
	n := len(split.DS1())
	return total(outcomes[:n]), total(outcomes[n:len(s.records)])
}

func (s *study) heldOut(ctx context.Context, w io.Writer) error {
	if err := s.load(ctx); err != nil {
		return err
	}
	propagator, err := s.outOfFold(s.trials, folds)
	if err != nil {
		return err
	}
	budgets, n := []int{10, 25, 50, 100}, len(s.records)
	given := simulate(s.trials[:n], propagator, usualRound, budgets...)
	heading(w, "Priors that have not seen the record:", "Set", "Labels", "Accuracy", "Critical", "V Se", "V +P", "S Se", "S +P")
	rows := func(how string, outcomes []outcome) {
		ds1, svdb := s.sets(outcomes)
		for i, o := range []outcome{ds1, svdb} {
			row(w, []string{"DS1", "svdb"}[i], how, o.Accuracy(), o.CriticalError(),
				o.Sensitivity(ecg.V), o.Predictivity(ecg.V), o.Sensitivity(ecg.S), o.Predictivity(ecg.S))
		}
	}
	for b, count := range budgets {
		rows(fmt.Sprint(count), given[b])
	}
	rows("50 in one round", simulate(s.trials[:n], propagator, budget, budget)[0])
	rows("50, one lead, detected beats", simulate(s.trials[n:], func(i int) labels.Propagator { return propagator(n + i) }, usualRound, budget)[0])
	paper, err := analyseAll(ctx, s.records, asGiven, pipeline.Kiranyaz, budget)
	if err != nil {
		return err
	}
	rows("50, `kiranyaz`", allByPaper(paper))

	printEstimates(w, budgets, given)
	return nil
}

func printEstimates(w io.Writer, budgets []int, outcomes [][]outcome) {
	heading(w, "The estimate of the errors left:", "Labels", "Estimated", "True", "Records within a factor of 2, or 3 beats", "Too low", "Too high")
	for b, count := range budgets {
		var low, high int
		for _, o := range outcomes[b] {
			switch wrong := float64(o.wrong); {
			case wrong > max(2*o.estimated, o.estimated+3):
				low++
			case o.estimated > max(2*wrong, wrong+3):
				high++
			}
		}
		sum := total(outcomes[b])
		row(w, count, math.Round(sum.estimated), sum.wrong, len(outcomes[b])-low-high, low, high)
	}

	heading(w, "Confidence at 50 labels:", "Confidence up to", "Beats", "Errors expected", "Errors")
	sum := total(outcomes[slices.Index(budgets, budget)])
	for b, upper := range bands {
		row(w, upper, sum.beats[b], math.Round(sum.doubted[b]), sum.missed[b])
	}
}
