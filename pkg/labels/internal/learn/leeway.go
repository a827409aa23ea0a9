package learn

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/labels/internal/gp"
)

// A Gaussian process lets one label shift every beat of a record. So in version 2 a
// z-score may move against its suggestion only within a leeway, which grows with its
// support: the surprise of each label that says so, times how like the two beats are,
// times the share of the like labels that agree. A label that was expected then overturns
// nothing. A few surprising ones, which may be slips, overturn only like beats that were
// in doubt. It takes five or more, and few against them, to overturn a sure suggestion.
const (
	// The leeway is firstLeeway for a unit of support, which is the most that one label
	// gives. It then grows with the root, and by moreLeeway a unit beyond firmSupport.
	firstLeeway, moreLeeway, firmSupport = 1, 2, 3
	// From fewAnswers on it gains as much again with each doublingAnswers, as the other
	// answers then hold a slip in check.
	fewAnswers, doublingAnswers = 5, 3
	// No number of labels makes an artefact of what is plainly a beat.
	mostArtefactLeeway = 2
)

// surprises returns the chance that the suggestions gave to the other answer of each example.
func (l *Learner) surprises(node Node, e gp.Examples) []float32 {
	surprises := make([]float32, len(e.Beats))
	for i, beat := range e.Beats {
		if surprises[i] = chanceOf(l.suggestedZ(beat, node)); e.Yes[i] {
			surprises[i] = 1 - surprises[i]
		}
	}
	return surprises
}

// restrain turns the z-scores that a node's model has just predicted for the beats of a
// tile into those of the posterior.
func (p *posterior) restrain(node Node, beats []int, t *gp.Tile, z []float32) {
	if p.version == 1 {
		return
	}
	no, yes := t.Support(false), t.Support(true)
	sharpness, gain := p.sharpness(), 1+max(float32(len(p.answers))-fewAnswers, 0)/doublingAnswers
	leeway := func(agreeing, against gp.Support, i int) float32 {
		const tiny = 1e-9
		support := agreeing.Weighted[i] * agreeing.Plain[i] / (agreeing.Plain[i] + against.Plain[i] + tiny)
		return float32(gain * (float32(firstLeeway*min(support, vec.Sqrt(support))) + float32(moreLeeway*max(support-firmSupport, 0))))
	}
	for i := range z {
		z[i] *= sharpness
		switch suggested := p.suggestedZ(beats[i], node); {
		case suggested > 0:
			z[i] = max(z[i], suggested-leeway(no, yes, i))
		case node == isArtefact:
			z[i] = min(z[i], suggested+min(leeway(yes, no, i), mostArtefactLeeway))
		default:
			z[i] = min(z[i], suggested+leeway(yes, no, i))
		}
	}
}
