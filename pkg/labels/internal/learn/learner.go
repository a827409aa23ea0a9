package learn

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/nearest"
	"github.com/keybeat/keybeat/pkg/internal/parallel"
	"github.com/keybeat/keybeat/pkg/labels/internal/gp"
)

// An Answer is the expert's label for one beat.
type Answer struct {
	Beat  int
	Label ecg.Label
}

// tileBeats is how many beats are predicted at a time; they fit the first-level cache.
const tileBeats = 96

// grain is the fewest beats that are worth a goroutine, in whole tiles.
const grain = 32 * tileBeats

// A Learner labels one record, whose vectors have the columns of package column.
type Learner struct {
	vectors ecg.Vectors
	masters []int
	kernels [Nodes]*gp.Kernel
	space   *nearest.Expanded
	// The first question that needs them fills in the pool, and the space of QRS shapes.
	pool   sample
	shapes *nearest.Expanded
}

// New returns the learner of a record with these masters.
func New(v ecg.Vectors, masters []int, p Priors) *Learner {
	l := &Learner{vectors: v, masters: masters, space: nearest.NewExpanded(v, 0, column.SweepDim)}
	for node, prior := range p {
		l.kernels[node] = gp.NewKernel(prior)
	}
	return l
}

// A posterior is what has been learnt from some answers.
type posterior struct {
	*Learner
	// answers rise by beat, so that their order has no effect.
	answers []Answer
	models  [Nodes]*gp.Model
	// given marks the kinds that the expert has named. No beat gets another,
	// so that every label rests on an answer.
	given [kinds]bool
}

func (l *Learner) condition(answers []Answer) *posterior {
	p := &posterior{Learner: l}
	for _, a := range answers {
		if a.Label.Class() != ecg.Unknown {
			p.answers = append(p.answers, a)
			p.given[kindOf(a.Label)] = true
		}
	}
	slices.SortFunc(p.answers, func(a, b Answer) int { return cmp.Compare(a.Beat, b.Beat) })
	for node := range Nodes {
		p.models[node] = l.kernels[node].Fit(node.Examples(l.vectors, p.answers))
	}
	return p
}

// predict calls visit with the chances of each of the beats, by its place
// among them. Calls may come at once.
func (p *posterior) predict(beats []int, visit func(i int, c chances)) {
	parallel.Ranges(len(beats), grain, func(start, end int) {
		var tile gp.Tile
		for first := start; first < end; first += tileBeats {
			tile.Load(p.vectors, beats[first:min(first+tileBeats, end)])
			var z [Nodes][]float32
			for node, m := range p.models {
				z[node] = m.Predict(&tile)
			}
			for i := range z[0] {
				visit(first+i, chancesOf([Nodes]float32{z[0][i], z[1][i], z[2][i], z[3][i]}))
			}
		}
	})
}

// A Spread is a labelling of all beats, as package labels describes it.
type Spread struct {
	Labels     []ecg.Label
	Masters    []int32
	Confidence []float32
	ErrorsLeft float64
}

// Spread gives each beat its most probable kind, and the label of the nearest
// answer of that kind.
func (l *Learner) Spread(answers []Answer) Spread {
	p, n := l.condition(answers), l.vectors.Len()
	out := Spread{Labels: make([]ecg.Label, n), ErrorsLeft: math.NaN()}
	if len(p.answers) == 0 {
		out.Masters = nearest.Assign(l.space, l.masters...).Centre
		return out
	}
	var byKind [kinds]*nearest.Assignment
	for k := range kinds {
		if p.given[k] {
			byKind[k] = nearest.Assign(l.space, p.beatsOf(func(a Answer) bool { return kindOf(a.Label) == k })...)
		}
	}
	out.Masters, out.Confidence, out.ErrorsLeft = make([]int32, n), make([]float32, n), 0
	p.predict(count(n), func(beat int, c chances) {
		k := c.best(&p.given)
		out.Masters[beat], out.Confidence[beat] = byKind[k].Centre[beat], c[k]
	})
	for _, a := range p.answers {
		out.Labels[a.Beat], out.Masters[a.Beat], out.Confidence[a.Beat] = a.Label, int32(a.Beat), 1
	}
	for beat, master := range out.Masters {
		out.Labels[beat] = out.Labels[master]
		out.ErrorsLeft += float64(1 - out.Confidence[beat])
	}
	return out
}

// guesses returns the labels that Spread would give to some unanswered beats.
func (p *posterior) guesses(beats []int) []ecg.Label {
	labels := make([]ecg.Label, len(beats))
	p.predict(beats, func(i int, c chances) {
		k, least := c.best(&p.given), float32(0)
		for _, a := range p.answers {
			if kindOf(a.Label) != k {
				continue
			}
			if d := p.space.Distance(a.Beat, beats[i]); labels[i] == 0 || d < least {
				labels[i], least = a.Label, d
			}
		}
	})
	return labels
}

func (p *posterior) beatsOf(wanted func(Answer) bool) (beats []int) {
	for _, a := range p.answers {
		if wanted(a) {
			beats = append(beats, a.Beat)
		}
	}
	return beats
}

// count returns the numbers from 0 up to n.
func count(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
