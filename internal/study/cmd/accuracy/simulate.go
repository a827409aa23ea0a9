package main

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/pkg/labels"
)

// usualRound is the number of labels in a round of 'keybeat evaluate'.
const usualRound = 5

// A propagatorOf returns the propagator to try on trial i.
type propagatorOf func(i int) labels.Propagator

// adaptive returns the trial's propagator with these priors. The trial is of the
// adaptive method, so its vectors fit them.
func (c trial) adaptive(priors labels.Priors) labels.Propagator {
	p, err := priors.NewAdaptive(c.Record)
	if err != nil {
		panic(err)
	}
	return p
}

// answer adds true answers to p's questions, in rounds, until there are budget of them.
func (c trial) answer(p labels.Propagator, answers []labels.Answer, budget, round int) []labels.Answer {
	for len(answers) < min(budget, len(c.truth)) {
		for _, q := range p.Next(answers, min(round, budget-len(answers))) {
			answers = append(answers, labels.Answer{Beat: q.Beat, Label: c.truth[q.Beat]})
		}
	}
	return answers
}

// simulate returns, for each of the rising budgets, the outcome of every trial.
func simulate(trials []trial, propagator propagatorOf, round int, budgets ...int) [][]outcome {
	outcomes := make([][]outcome, len(budgets))
	for _, byBudget := range each(len(trials), func(i int) (byBudget []outcome) {
		p := propagator(i)
		var answers []labels.Answer
		for _, budget := range budgets {
			answers = trials[i].answer(p, answers, budget, round)
			byBudget = append(byBudget, trials[i].compare(p.Spread(answers)))
		}
		return byBudget
	}) {
		for b, o := range byBudget {
			outcomes[b] = append(outcomes[b], o)
		}
	}
	return outcomes
}

// masterAnswers is all that the paper's method asks.
func (c trial) masterAnswers() (answers []labels.Answer) {
	for _, beat := range c.Masters {
		answers = append(answers, labels.Answer{Beat: beat, Label: c.truth[beat]})
	}
	return answers
}

// byPaper returns the outcome of labelling each beat as its nearest master.
func (c trial) byPaper() outcome {
	return c.compare(labels.NewNearest(c.Record).Spread(c.masterAnswers()))
}

func allByPaper(trials []trial) []outcome {
	return each(len(trials), func(i int) outcome { return trials[i].byPaper() })
}

// nearestSpread asks as its propagator does, and labels each beat as its nearest answer.
type nearestSpread struct {
	labels.Propagator
	nearest *labels.Nearest
}

func (p nearestSpread) Spread(answers []labels.Answer) labels.Spread {
	return p.nearest.Spread(answers)
}

// leastConfident asks about the masters, and then about the beats of least confidence.
type leastConfident struct{ labels.Propagator }

func (p leastConfident) Next(answers []labels.Answer, n int) (questions []labels.Question) {
	if len(answers) == 0 {
		return p.Propagator.Next(nil, n)
	}
	s := p.Spread(answers)
	for beat, master := range s.Masters {
		if int(master) != beat {
			questions = append(questions, labels.Question{Beat: beat})
		}
	}
	slices.SortStableFunc(questions, func(a, b labels.Question) int { return cmp.Compare(s.Confidence[a.Beat], s.Confidence[b.Beat]) })
	return questions[:min(n, len(questions))]
}
