package main

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/labels/internal/learn"
	"github.com/keybeat/keybeat/pkg/score"
)

// usualRound is the number of labels in a round of 'keybeat evaluate'.
const usualRound = 5

type (
	asker    func(answers []learn.Answer, n int) []learn.Question
	spreader func(answers []learn.Answer) learn.Spread
)

func (c trial) learner(p learn.Priors) *learn.Learner { return learn.New(c.Vectors, c.Masters, p) }

// converse answers questions in rounds, until there are that many answers.
func (c trial) converse(ask asker, answers []learn.Answer, labels, round int) []learn.Answer {
	for len(answers) < min(labels, len(c.truth)) {
		for _, q := range ask(answers, min(round, labels-len(answers))) {
			answers = append(answers, learn.Answer{Beat: q.Beat, Label: c.truth[q.Beat]})
		}
	}
	return answers
}

// An outcome is a labelling of one trial, or of several, beside the truth.
type outcome struct {
	score.Confusion
	wrong     int
	estimated float64
	// beats, doubted and missed are by band of confidence: how many beats
	// there are, how many errors are expected of them, and how many they hold.
	beats, missed [len(bands)]int
	doubted       [len(bands)]float64
}

// bands holds the upper end of each band of confidence.
var bands = [...]float32{0.6, 0.8, 0.95, 0.99, 0.999, 1}

func (c trial) judge(s learn.Spread) outcome {
	o := outcome{estimated: s.ErrorsLeft}
	for beat, label := range s.Labels {
		o.Add(c.truth[beat].Class(), label.Class())
		wrong := 0
		if label.Class() != c.truth[beat].Class() {
			wrong = 1
		}
		if o.wrong += wrong; s.Confidence != nil {
			band, _ := slices.BinarySearch(bands[:], min(s.Confidence[beat], 1))
			o.beats[band]++
			o.missed[band] += wrong
			o.doubted[band] += float64(1 - s.Confidence[beat])
		}
	}
	return o
}

func total(outcomes []outcome) (sum outcome) {
	for _, o := range outcomes {
		sum.Merge(o.Confusion)
		sum.wrong, sum.estimated = sum.wrong+o.wrong, sum.estimated+o.estimated
		for b := range bands {
			sum.beats[b], sum.missed[b], sum.doubted[b] = sum.beats[b]+o.beats[b], sum.missed[b]+o.missed[b], sum.doubted[b]+o.doubted[b]
		}
	}
	return sum
}

// play returns, for each of the rising budgets, the outcome of every trial.
func play(trials []trial, player func(i int) (asker, spreader), round int, budgets ...int) [][]outcome {
	outcomes := make([][]outcome, len(budgets))
	for _, byBudget := range each(len(trials), func(i int) (byBudget []outcome) {
		ask, spread := player(i)
		var answers []learn.Answer
		for _, budget := range budgets {
			answers = trials[i].converse(ask, answers, budget, round)
			byBudget = append(byBudget, trials[i].judge(spread(answers)))
		}
		return byBudget
	}) {
		for b, o := range byBudget {
			outcomes[b] = append(outcomes[b], o)
		}
	}
	return outcomes
}

// byNearest labels each beat as its nearest answer.
func (c trial) byNearest(answers []learn.Answer) learn.Spread {
	converted := make([]labels.Answer, len(answers))
	for i, a := range answers {
		converted[i] = labels.Answer(a)
	}
	return learn.Spread(labels.NewNearest(c.Record).Spread(converted))
}

// masterAnswers is all that the paper's method asks.
func (c trial) masterAnswers() (answers []learn.Answer) {
	for _, beat := range c.Masters {
		answers = append(answers, learn.Answer{Beat: beat, Label: c.truth[beat]})
	}
	return answers
}

// leastConfident asks about the masters, and then about the beats of least confidence.
func leastConfident(first asker, spread spreader) asker {
	return func(answers []learn.Answer, n int) (questions []learn.Question) {
		if len(answers) == 0 {
			return first(nil, n)
		}
		s := spread(answers)
		for beat, master := range s.Masters {
			if int(master) != beat {
				questions = append(questions, learn.Question{Beat: beat})
			}
		}
		slices.SortStableFunc(questions, func(a, b learn.Question) int { return cmp.Compare(s.Confidence[a.Beat], s.Confidence[b.Beat]) })
		return questions[:min(n, len(questions))]
	}
}

// byPaper returns the outcome of labelling the masters of each trial.
func byPaper(trials []trial) []outcome {
	return each(len(trials), func(i int) outcome { return trials[i].judge(trials[i].byNearest(trials[i].masterAnswers())) })
}
