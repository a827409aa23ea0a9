package main

import (
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/labels/internal/gp"
	"github.com/keybeat/keybeat/pkg/labels/internal/learn"
)

// firstGuess returns the priors that training starts from and is held to: one
// bump leans on timing and one on shape, an odd QRS complex is likely
// ventricular, and an early beat likely ectopic.
func firstGuess() (p learn.Priors) {
	means := [learn.Forks]map[int]float32{
		{column.QRSDistance: 1, column.Dim: -5},
		{column.QRSDistance: 4, column.Early: -2, column.Dim: -3},
		{column.Early: -3, column.EarlySinus: -3, column.Rate: -3, column.Dim: -2},
		{column.Pre: 2, column.Dim: -1},
	}
	for f := range p {
		for _, g := range column.Groups() {
			t := gp.Term{Mean: means[f][g.First], Spread: 1, Bumps: [2]float32{0.1, 0.4}}
			switch {
			case g.First <= column.Post, g.First >= column.Rate && g.First <= column.Crowded:
				t.Bumps = [2]float32{0.4, 0.1}
			case g.First == column.QRS, g.First == column.Whitened:
				t.Spread, t.Bumps = 2, [2]float32{0.2, 0.8}
			}
			p[f] = append(p[f], t)
		}
		p[f] = append(p[f], gp.Term{Mean: means[f][column.Dim], Spread: 1.5, Bumps: [2]float32{2.5, 2.5}})
	}
	return p
}

// The labels of a trial that training sees: those that the first guess asks
// for, which lie near the boundaries, and some drawn at random.
const askedLabels, drawnLabels = 100, 20

func lessonOf(c trial) []learn.Answer {
	answers := c.converse(c.learner(firstGuess()).Next, nil, askedLabels, usualRound)
	order := rand.New(rand.NewPCG(1, 1)).Perm(len(c.truth))
	for _, beat := range order[:min(drawnLabels, len(order))] {
		if a := (learn.Answer{Beat: beat, Label: c.truth[beat]}); !slices.Contains(answers, a) {
			answers = append(answers, a)
		}
	}
	return answers
}

// fit trains priors on the trials that are chosen, with their lessons.
func fit(trials []trial, lessons [][]learn.Answer, chosen func(i int) bool) learn.Priors {
	start := firstGuess()
	return learn.Priors(each(len(start), func(f int) gp.Prior {
		var examples []gp.Examples
		for i, c := range trials {
			if chosen(i) {
				examples = append(examples, learn.Fork(f).Examples(c.Vectors, lessons[i]))
			}
		}
		return gp.Train(start[f], examples)
	}))
}
