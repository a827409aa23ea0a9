package learn

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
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

// grain is the fewest beats that are worth a goroutine: whole tiles, and whole strips.
const grain = 3072

// A Learner labels one record, whose vectors have the columns of package column.
type Learner struct {
	vectors ecg.Vectors
	masters []int
	kernels [Forks]*gp.Kernel
	space   *space
	// The first question that needs them fills in the pool, and the space of QRS shapes.
	pool   sample
	shapes *space
}

// New returns the learner of a record with these masters.
func New(v ecg.Vectors, masters []int, p Priors) *Learner {
	l := &Learner{vectors: v, masters: masters, space: newSpace(v, 0, column.SweepDim)}
	for f, prior := range p {
		l.kernels[f] = gp.NewKernel(prior)
	}
	return l
}

// A lesson is what has been learnt from some answers.
type lesson struct {
	*Learner
	// answers rise by beat, so that their order has no effect.
	answers []Answer
	models  [Forks]*gp.Model
	// given marks the kinds that the expert has named. No beat gets another,
	// so that every label rests on an answer.
	given [kinds]bool
}

func (l *Learner) learn(answers []Answer) *lesson {
	s := &lesson{Learner: l}
	for _, a := range answers {
		if a.Label.Class() != ecg.Unknown {
			s.answers = append(s.answers, a)
			s.given[kindOf(a.Label)] = true
		}
	}
	slices.SortFunc(s.answers, func(a, b Answer) int { return cmp.Compare(a.Beat, b.Beat) })
	for f := range Forks {
		s.models[f] = l.kernels[f].Fit(f.Examples(l.vectors, s.answers))
	}
	return s
}

// predict calls visit with the chances of each of the beats, by its place
// among them. Calls may come at once.
func (s *lesson) predict(beats []int, visit func(i int, c chances)) {
	parallel.Ranges(len(beats), grain, func(start, end int) {
		var tile gp.Tile
		for first := start; first < end; first += tileBeats {
			tile.Load(s.vectors, beats[first:min(first+tileBeats, end)])
			var z [Forks][]float32
			for f, m := range s.models {
				z[f] = m.Predict(&tile)
			}
			for i := range z[0] {
				visit(first+i, chancesOf([Forks]float32{z[0][i], z[1][i], z[2][i], z[3][i]}))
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
	s, n := l.learn(answers), l.vectors.Len()
	out := Spread{Labels: make([]ecg.Label, n), ErrorsLeft: math.NaN()}
	if len(s.answers) == 0 {
		out.Masters = l.space.cells(l.masters).centre
		return out
	}
	var byKind [kinds]*cells
	for k := range kinds {
		if s.given[k] {
			byKind[k] = l.space.cells(s.beatsOf(func(a Answer) bool { return kindOf(a.Label) == k }))
		}
	}
	out.Masters, out.Confidence, out.ErrorsLeft = make([]int32, n), make([]float32, n), 0
	s.predict(count(n), func(beat int, c chances) {
		k := c.best(&s.given)
		out.Masters[beat], out.Confidence[beat] = byKind[k].centre[beat], c[k]
	})
	for _, a := range s.answers {
		out.Labels[a.Beat], out.Masters[a.Beat], out.Confidence[a.Beat] = a.Label, int32(a.Beat), 1
	}
	for beat, master := range out.Masters {
		out.Labels[beat] = out.Labels[master]
		out.ErrorsLeft += float64(1 - out.Confidence[beat])
	}
	return out
}

// guesses returns the labels that Spread would give to some unanswered beats.
func (s *lesson) guesses(beats []int) []ecg.Label {
	labels := make([]ecg.Label, len(beats))
	s.predict(beats, func(i int, c chances) {
		k, least := c.best(&s.given), float32(0)
		for _, a := range s.answers {
			if kindOf(a.Label) != k {
				continue
			}
			if d := s.space.distance(a.Beat, beats[i]); labels[i] == 0 || d < least {
				labels[i], least = a.Label, d
			}
		}
	})
	return labels
}

func (s *lesson) beatsOf(wanted func(Answer) bool) (beats []int) {
	for _, a := range s.answers {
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
