package learn

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/nearest"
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

// A Record is what a learner knows of a recording.
type Record struct {
	Timeline ecg.Timeline
	// Vectors have the columns of package column.
	Vectors ecg.Vectors
	Masters []int
	// Suggestions and Artefacts are as in package labels. Version 1 reads neither.
	Suggestions []ecg.Suggestion
	Artefacts   []float32
}

// A Learner labels one record.
type Learner struct {
	version  version
	timeline ecg.Timeline
	vectors  ecg.Vectors
	table    gp.Table
	masters  []int
	// bare holds the label of each kind where no answer gives a finer one.
	bare    [kinds]ecg.Label
	kernels []*gp.Kernel
	space   *nearest.Expanded
	// The first question that needs them fills in the pool, and the space of QRS shapes.
	pool   sample
	shapes *nearest.Expanded
}

// NewV1 returns a learner of version 1.
func NewV1(r Record, p Priors) *Learner {
	l := newLearner(1, r)
	for _, prior := range p {
		l.kernels = append(l.kernels, gp.NewKernel(prior, gp.Form{Groups: column.Groups()}))
	}
	return l
}

func newLearner(v version, r Record) *Learner {
	l := &Learner{
		version: v, timeline: r.Timeline, vectors: r.Vectors, table: gp.Table{Vectors: r.Vectors}, masters: r.Masters,
		space: nearest.NewExpanded(r.Vectors, 0, column.SweepDim),
	}
	for k := range kinds {
		l.bare[k] = (ecg.N + ecg.Class(k)).Label()
	}
	return l
}

// A posterior is what has been learnt from some answers.
type posterior struct {
	*Learner
	// answers rise by beat, so that their order has no effect.
	answers []Answer
	models  []*gp.Model
	// given marks the kinds that the expert has named, and allowed those that a beat may get.
	given, allowed [kinds]bool
}

func (l *Learner) condition(answers []Answer) *posterior {
	p := &posterior{Learner: l}
	for _, a := range answers {
		if a.Label.Class() != ecg.Unknown {
			p.answers = append(p.answers, a)
			p.given[l.version.kindOf(a.Label)] = true
		}
	}
	for k, given := range p.given {
		p.allowed[k] = given || l.version > 1
	}
	slices.SortFunc(p.answers, func(a, b Answer) int { return cmp.Compare(a.Beat, b.Beat) })
	for node, k := range l.kernels {
		e := l.version.examples(Node(node), l.table, p.answers)
		if l.version > 1 {
			e.Weights = l.surprises(Node(node), e)
		}
		p.models = append(p.models, k.Fit(e))
	}
	return p
}

// predict calls visit with the chances of each of the beats, by its place
// among them. Calls may come at once.
func (p *posterior) predict(beats []int, visit func(i int, c chances)) {
	parallel.Ranges(len(beats), grain, func(start, end int) {
		if p.version > 1 && len(p.answers) == 0 {
			for i := start; i < end; i++ {
				visit(i, p.suggestedChances(beats[i]))
			}
			return
		}
		var tile gp.Tile
		for first := start; first < end; first += tileBeats {
			some := beats[first:min(first+tileBeats, end)]
			tile.Load(p.table, some)
			var z [tileBeats][Nodes]float32
			for node, m := range p.models {
				scores := m.Predict(&tile)
				p.restrain(Node(node), some, &tile, scores)
				for i, score := range scores {
					z[i][node] = score
				}
			}
			for i := range some {
				visit(first+i, p.version.chances(&z[i]))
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
// answer of that kind. With no such answer, the nearest master stands for the beat.
func (l *Learner) Spread(answers []Answer) Spread {
	p, n := l.condition(answers), l.vectors.Len()
	out := Spread{Labels: make([]ecg.Label, n), ErrorsLeft: math.NaN()}
	if len(p.answers) == 0 || l.version > 1 {
		out.Masters = nearest.Assign(l.space, l.masters...).Centre
	} else {
		out.Masters = make([]int32, n)
	}
	if p.allowed == [kinds]bool{} {
		return out
	}
	var byKind [kinds]*nearest.Assignment
	for k := range kinds {
		if p.given[k] {
			byKind[k] = nearest.Assign(l.space, p.beatsOf(func(a Answer) bool { return l.version.kindOf(a.Label) == k })...)
		}
	}
	given := make([]ecg.Label, n)
	for _, a := range p.answers {
		given[a.Beat] = a.Label
	}
	out.Confidence, out.ErrorsLeft = make([]float32, n), 0
	p.predict(count(n), func(beat int, c chances) {
		k := c.best(&p.allowed)
		if out.Labels[beat], out.Confidence[beat] = l.bare[k], c[k]; p.given[k] {
			out.Masters[beat] = byKind[k].Centre[beat]
			out.Labels[beat] = l.symbol(beat, given[out.Masters[beat]])
		}
	})
	for _, a := range p.answers {
		out.Labels[a.Beat], out.Masters[a.Beat], out.Confidence[a.Beat] = a.Label, int32(a.Beat), 1
	}
	for _, confidence := range out.Confidence {
		out.ErrorsLeft += float64(1 - confidence)
	}
	return out
}

// symbol returns the label that a beat takes from the nearest answer of its kind. One that
// is suggested as paced stays so, since the other symbols of its class say less.
func (l *Learner) symbol(beat int, nearest ecg.Label) ecg.Label {
	if nearest.Class() == ecg.Q && l.bare[other] == '/' && l.suggestedZ(beat, isOther) > 0 {
		return '/'
	}
	return nearest
}

// guesses returns the labels that Spread would give to some unanswered beats.
func (p *posterior) guesses(beats []int) []ecg.Label {
	labels := make([]ecg.Label, len(beats))
	p.predict(beats, func(i int, c chances) {
		k, least := c.best(&p.allowed), float32(math.MaxFloat32)
		if p.allowed[k] {
			labels[i] = p.bare[k]
		}
		for _, a := range p.answers {
			if p.version.kindOf(a.Label) != k {
				continue
			}
			if d := p.space.Distance(a.Beat, beats[i]); d < least {
				labels[i], least = p.symbol(beats[i], a.Label), d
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
