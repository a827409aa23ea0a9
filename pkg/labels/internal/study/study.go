package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/keybeat/keybeat/internal/pipeline"
	"github.com/keybeat/keybeat/internal/refdata"
	"github.com/keybeat/keybeat/internal/split"
	"github.com/keybeat/keybeat/internal/train"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels/internal/learn"
)

const (
	priorsFile = "pkg/labels/internal/learn/priors.txt"
	folds      = 3
	budget     = 50
)

// A study holds what its parts share.
type study struct {
	records []train.Record
	// trials has each record as given, and then each bare; lessons has their labels.
	trials  []trial
	lessons [][]learn.Answer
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
	s.lessons = each(len(s.trials), func(i int) []learn.Answer { return lessonOf(s.trials[i]) })
	return nil
}

func (s *study) writePriors(ctx context.Context, _ io.Writer) error {
	if err := s.load(ctx); err != nil {
		return err
	}
	return os.WriteFile(priorsFile, []byte(fit(s.trials, s.lessons, func(int) bool { return true }).String()), 0o666)
}

// outOfFold returns a player whose priors have seen no view of the trial's record.
func (s *study) outOfFold(trials []trial, folds int) func(i int) (asker, spreader) {
	priors := make([]learn.Priors, folds)
	foldOf := func(i int) int { return i % len(s.records) % folds }
	for fold := range priors {
		priors[fold] = fit(trials, s.lessons, func(i int) bool { return foldOf(i) != fold })
	}
	return func(i int) (asker, spreader) {
		l := trials[i].learner(priors[foldOf(i)])
		return l.Next, l.Spread
	}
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
	player, budgets, n := s.outOfFold(s.trials, folds), []int{10, 25, 50, 100}, len(s.records)
	given := play(s.trials[:n], player, usualRound, budgets...)
	heading(w, "Priors that have not seen the record:", "Set", "Labels", "Accuracy", "Critical", "V Se", "V +P", "S Se", "S +P")
	rows := func(how string, outcomes []outcome) {
		ds1, svdb := s.sets(outcomes)
		for i, o := range []outcome{ds1, svdb} {
			row(w, []string{"DS1", "svdb"}[i], how, o.Accuracy(), o.CriticalError(),
				o.Sensitivity(ecg.V), o.Predictivity(ecg.V), o.Sensitivity(ecg.S), o.Predictivity(ecg.S))
		}
	}
	for b, labels := range budgets {
		rows(fmt.Sprint(labels), given[b])
	}
	rows("50 in one round", play(s.trials[:n], player, budget, budget)[0])
	rows("50, one lead, detected beats", play(s.trials[n:], func(i int) (asker, spreader) { return player(n + i) }, usualRound, budget)[0])
	paper, err := analyseAll(ctx, s.records, asGiven, pipeline.Kiranyaz, budget)
	if err != nil {
		return err
	}
	rows("50, `kiranyaz`", byPaper(paper))

	printEstimates(w, budgets, given)
	return nil
}

func printEstimates(w io.Writer, budgets []int, outcomes [][]outcome) {
	heading(w, "The estimate of the errors left:", "Labels", "Estimated", "True", "Records within a factor of 2, or 3 beats", "Too low", "Too high")
	for b, labels := range budgets {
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
		row(w, labels, math.Round(sum.estimated), sum.wrong, len(outcomes[b])-low-high, low, high)
	}

	heading(w, "Confidence at 50 labels:", "Confidence up to", "Beats", "Errors expected", "Errors")
	sum := total(outcomes[slices.Index(budgets, budget)])
	for b, upper := range bands {
		row(w, upper, sum.beats[b], math.Round(sum.doubted[b]), sum.missed[b])
	}
}
