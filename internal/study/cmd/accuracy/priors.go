package main

import (
	"context"
	"io"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/keybeat/keybeat/pkg/labels"
)

const (
	priorsFile   = "pkg/labels/internal/learn/priors.txt"
	priorsCredit = `# Written by 'make adaptive-priors' from the cardiologists' labels of DS1 of the
# MIT-BIH Arrhythmia Database and of the MIT-BIH Supraventricular Arrhythmia Database.
`
)

// The labels of a trial that fitting sees: those that the unfitted priors ask
// for, which lie near the boundaries, and some drawn at random.
const askedLabels, drawnLabels = 100, 20

func (c trial) trainingAnswers(unfitted labels.Priors) []labels.Answer {
	answers := c.answer(c.adaptive(unfitted), nil, askedLabels, usualRound)
	order := rand.New(rand.NewPCG(1, 1)).Perm(len(c.truth))
	for _, beat := range order[:min(drawnLabels, len(order))] {
		if a := (labels.Answer{Beat: beat, Label: c.truth[beat]}); !slices.Contains(answers, a) {
			answers = append(answers, a)
		}
	}
	return answers
}

// fit fits priors to the trials that are chosen. They are the study's first trials,
// perhaps with other vectors.
func (s *study) fit(trials []trial, chosen func(i int) bool) (labels.Priors, error) {
	var examples []labels.PriorsExample
	for i, c := range trials {
		if chosen(i) {
			examples = append(examples, labels.PriorsExample{Vectors: c.Vectors, Answers: s.training[i]})
		}
	}
	return labels.FitPriors(examples)
}

func (s *study) writePriors(ctx context.Context, _ io.Writer) error {
	if err := s.load(ctx); err != nil {
		return err
	}
	priors, err := s.fit(s.trials, func(int) bool { return true })
	if err != nil {
		return err
	}
	return os.WriteFile(priorsFile, append([]byte(priorsCredit), priors.Encode()...), 0o666)
}

// outOfFold returns propagators whose priors have seen no view of the trial's record.
func (s *study) outOfFold(trials []trial, folds int) (_ propagatorOf, err error) {
	priors := make([]labels.Priors, folds)
	foldOf := func(i int) int { return i % len(s.records) % folds }
	for fold := range priors {
		if priors[fold], err = s.fit(trials, func(i int) bool { return foldOf(i) != fold }); err != nil {
			return nil, err
		}
	}
	return func(i int) labels.Propagator { return trials[i].adaptive(priors[foldOf(i)]) }, nil
}
