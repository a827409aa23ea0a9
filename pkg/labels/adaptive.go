package labels

import "slices"

// FirstRound returns the most masters that pass 2 chooses for Adaptive, which
// keeps the rest of the budget for later rounds.
func FirstRound(budget int) int { return min(budget, 10) }

// Adaptive is the propagation of the adaptive method. A beat's confidence is
// the share of its class in a vote of the answers, weighted by nearness.
type Adaptive struct{ *Nearest }

// NewAdaptive returns the propagator of a record.
func NewAdaptive(r Record) *Adaptive { return &Adaptive{NewNearest(r)} }

// Spread implements Propagator.
func (p *Adaptive) Spread(answers []Answer) Spread {
	s := p.Nearest.Spread(answers)
	if len(answers) == 0 {
		return s
	}
	v := p.record.Vectors
	s.Confidence, s.ErrorsLeft = slices.Repeat([]float32{1}, v.Len()), 0
	for i, label := range s.Labels {
		if int(s.Masters[i]) == i {
			continue
		}
		var same, all float32
		for _, a := range answers {
			d := 0.01 + squaredDistanceBelow(v.Row(i), v.Row(a.Beat), 1e9)
			vote := 1 / (d * d * d)
			if all += vote; a.Label.Class() == label.Class() {
				same += vote
			}
		}
		s.Confidence[i] = same / all
		s.ErrorsLeft += float64(1 - same/all)
	}
	return s
}
