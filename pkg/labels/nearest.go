package labels

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/nearest"
)

// Nearest is the propagation of Kiranyaz et al. (2011): each beat takes the
// label of the nearest labelled beat. It asks about the masters, the largest
// first, and then about the beats farthest from any that it has asked about.
type Nearest struct{ record Record }

// NewNearest returns the propagator of a record.
func NewNearest(r Record) *Nearest { return &Nearest{record: r} }

func (p *Nearest) assign(centres []int) *nearest.Assignment {
	// Sorted, so that the order of the answers does not decide ties.
	return nearest.Assign(nearest.Direct{Vectors: p.record.Vectors}, slices.Sorted(slices.Values(centres))...)
}

func labelsByBeat(answers []Answer) (beats []int, given map[int]ecg.Label) {
	given = make(map[int]ecg.Label, len(answers))
	for _, a := range answers {
		beats = append(beats, a.Beat)
		given[a.Beat] = a.Label
	}
	return beats, given
}

// Spread implements Propagator.
func (p *Nearest) Spread(answers []Answer) Spread {
	centres, given := labelsByBeat(answers)
	if len(centres) == 0 {
		centres = p.record.Masters
	}
	masters := p.assign(centres).Centre
	s := Spread{Labels: make([]ecg.Label, len(masters)), Masters: masters, ErrorsLeft: math.NaN()}
	for i, m := range masters {
		s.Labels[i] = given[int(m)]
	}
	return s
}

// Next implements Propagator.
func (p *Nearest) Next(answers []Answer, n int) []Question {
	answered, given := labelsByBeat(answers)
	n = max(0, min(n, p.record.Vectors.Len()-len(answered)))
	assigned := p.assign(answered)
	before := slices.Clone(assigned.Centre)

	var asked []int
	for _, m := range p.record.Masters {
		if given[m] == 0 {
			asked = append(asked, m)
		}
	}
	assigned.Add(asked...)
	sizes := assigned.Sizes()
	slices.SortStableFunc(asked, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	for len(asked) < n {
		farthest := slices.Index(assigned.Distance, slices.Max(assigned.Distance))
		asked = append(asked, farthest)
		assigned.Add(farthest)
	}

	sizes = assigned.Sizes()
	questions := make([]Question, n)
	for i, beat := range asked[:n] {
		questions[i] = Question{Beat: beat, Beats: int(sizes[beat])}
		if len(answers) > 0 {
			questions[i].Guess = given[int(before[beat])]
		} else {
			questions[i].Guess = p.record.suggested(beat)
		}
	}
	return questions
}
