package labels

import "github.com/keybeat/keybeat/pkg/labels/internal/learn"

// FirstRound returns the most masters that pass 2 chooses for Adaptive, which
// keeps the rest of the budget for later rounds.
func FirstRound(budget int) int { return min(budget, 5) }

// Adaptive is version 1 of the adaptive method's propagation, which the result folders
// of that time are read with; new ones use Refiner. It learns the patient's
// classes from the answers with Gaussian processes, gives each beat its most
// probable class among those that the expert has named, and asks about the
// beats whose labels would settle the most doubt, and about rare shapes.
//
// It needs the vectors of features.Adaptive. On any others, one that the function
// NewAdaptive made acts as Nearest.
// Suggestions serve only as the guesses of the first questions.
type Adaptive struct {
	record  Record
	learner *learn.Learner
}

// NewAdaptive returns the propagator of a record, with the embedded priors.
func NewAdaptive(r Record) *Adaptive {
	if p, err := (Priors{}).NewAdaptive(r); err == nil {
		return p
	}
	return &Adaptive{record: r}
}

// Spread implements Propagator.
func (p *Adaptive) Spread(answers []Answer) Spread {
	if p.learner == nil {
		return NewNearest(p.record).Spread(answers)
	}
	return Spread(p.learner.Spread(forLearner(answers)))
}

// Next implements Propagator.
func (p *Adaptive) Next(answers []Answer, n int) []Question {
	if p.learner == nil {
		return NewNearest(p.record).Next(answers, n)
	}
	var questions []Question
	for _, q := range p.learner.Next(forLearner(answers), n) {
		if len(answers) == 0 {
			q.Guess = p.record.suggested(q.Beat)
		}
		questions = append(questions, Question(q))
	}
	return questions
}

func forLearner(answers []Answer) []learn.Answer {
	converted := make([]learn.Answer, len(answers))
	for i, a := range answers {
		converted[i] = learn.Answer(a)
	}
	return converted
}

func (r Record) forLearner() learn.Record {
	return learn.Record{Timeline: r.Timeline, Vectors: r.Vectors, Masters: r.Masters, Suggestions: r.Suggestions, Artefacts: r.Artefacts}
}
