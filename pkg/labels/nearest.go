package labels

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// squaredDistanceBelow returns the squared distance, or any number from limit
// up once the distance is known to reach it.
func squaredDistanceBelow(a, b []float32, limit float32) float32 {
	var sum float32
	b = b[:len(a)]
	for i, x := range a {
		d := x - b[i]
		sum += float32(d * d) // the conversion forbids a fused multiply-add
		if i&7 == 7 && sum >= limit {
			break
		}
	}
	return sum
}

// Nearest is the propagation of Kiranyaz et al. (2011): each beat takes the
// label of the nearest labelled beat. It asks about the masters, the largest
// first, and then about the beats farthest from any that it has asked about.
type Nearest struct{ record Record }

// NewNearest returns the propagator of a record.
func NewNearest(r Record) *Nearest { return &Nearest{record: r} }

// cells assigns every beat to the nearest of a growing set of centres.
type cells struct {
	*Nearest
	centre   []int32
	distance []float32 // to the centre; -1 for a centre itself
}

func (p *Nearest) cellsOf(centres []int) cells {
	n := p.record.Vectors.Len()
	c := cells{p, make([]int32, n), slices.Repeat([]float32{float32(math.Inf(1))}, n)}
	// Sorted, so that the order of the answers does not decide ties.
	for _, centre := range slices.Sorted(slices.Values(centres)) {
		c.add(centre)
	}
	return c
}

func (c cells) add(centre int) {
	v := c.record.Vectors
	row := v.Row(centre)
	for i, best := range c.distance {
		if d := squaredDistanceBelow(row, v.Row(i), best); d < best {
			c.centre[i], c.distance[i] = int32(centre), d
		}
	}
	c.centre[centre], c.distance[centre] = int32(centre), -1
}

func (c cells) sizes() map[int]int {
	sizes := map[int]int{}
	for _, centre := range c.centre {
		sizes[int(centre)]++
	}
	return sizes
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
	masters := p.cellsOf(centres).centre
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
	c := p.cellsOf(answered)
	before := slices.Clone(c.centre)

	var asked []int
	for _, m := range p.record.Masters {
		if given[m] == 0 {
			asked = append(asked, m)
			c.add(m)
		}
	}
	sizes := c.sizes()
	slices.SortStableFunc(asked, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	for len(asked) < n {
		farthest := slices.Index(c.distance, slices.Max(c.distance))
		asked = append(asked, farthest)
		c.add(farthest)
	}

	sizes = c.sizes()
	questions := make([]Question, n)
	for i, beat := range asked[:n] {
		questions[i] = Question{Beat: beat, Beats: sizes[beat]}
		if len(answers) > 0 {
			questions[i].Guess = given[int(before[beat])]
		} else {
			questions[i].Guess = p.record.suggested(beat)
		}
	}
	return questions
}
