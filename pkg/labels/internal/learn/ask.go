package learn

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/nearest"
)

const (
	// poolBeats is the most beats whose chances a round works out.
	poolBeats = 6144
	// A round plans at most mostPlanned questions; the rest go by doubt alone.
	mostPlanned = 200
	// One question in novelEvery is about a novel shape, if there is one.
	novelEvery = 8
	// After typicalAfter questions without an answer, the models' doubts may be
	// far from the true ones, and every other question is about a typical beat.
	typicalAfter = 6
	// leastDoubt gives every open beat a chance of being drawn.
	leastDoubt = 1e-6
	// A beat's importance to the pool is its doubt, plus these for being there
	// at all and for being ectopic.
	baseImportance, ectopicImportance = 0.03, 0.1
	// A kind without a label is asked about if it would put more beats right than this.
	leastPutRight = 0.5
)

// A Question is a beat worth the expert's time, as package labels describes it.
type Question struct {
	Beat, Beats int
	Guess       ecg.Label
}

// A round is a list of questions in the making.
type round struct {
	*posterior
	// assigned has the answered and the asked beats as centres.
	assigned *nearest.Assignment
	// byShape is the same by QRS shape alone, or nil until it is needed.
	byShape *nearest.Assignment
	asked   []int
	// chances and doubts have an entry for each beat of the pool. A doubt is
	// the probability that the most probable kind is wrong, times what is at stake.
	chances []chances
	doubts  []float32
	stakes  *stakes
}

// Next returns the n unanswered beats most worth labelling: the masters to
// begin with, then a beat of each kind that seems to be there and has no label
// yet, then those that settle the most doubt, with now and then a novel one.
func (l *Learner) Next(answers []Answer, n int) []Question {
	r := &round{posterior: l.condition(answers)}
	if n = min(n, l.vectors.Len()-len(r.answers)); n <= 0 {
		return nil
	}
	r.assigned = nearest.Assign(l.space, r.answered()...)
	if len(r.answers) < len(l.masters) {
		r.askMasters()
	}
	if len(r.asked) < n {
		r.plan(min(n, mostPlanned))
		r.fill(n)
	}

	questions, sizes := make([]Question, n), r.assigned.Sizes()
	for i, guess := range r.guesses(r.asked[:n]) {
		questions[i] = Question{r.asked[i], int(sizes[r.asked[i]]), guess}
	}
	return questions
}

func (r *round) answered() []int { return r.beatsOf(func(Answer) bool { return true }) }

func (r *round) open(beat int) bool { return !r.assigned.IsCentre(beat) }

func (r *round) ask(beats ...int) {
	r.asked = append(r.asked, beats...)
	r.assigned.Add(beats...)
	if r.byShape != nil {
		r.byShape.Add(beats...)
	}
}

// askMasters asks about the masters, the largest first.
func (r *round) askMasters() {
	r.ask(slices.DeleteFunc(slices.Clone(r.masters), func(beat int) bool { return !r.open(beat) })...)
	sizes := r.assigned.Sizes()
	slices.SortStableFunc(r.asked, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
}

func (r *round) plan(n int) {
	if r.stakes = r.newStakes(); r.pool.beats == nil {
		r.pool = r.drawPool()
	}
	r.chances, r.doubts = make([]chances, len(r.pool.beats)), make([]float32, len(r.pool.beats))
	r.predict(r.pool.beats, func(i int, c chances) {
		r.chances[i] = c
		r.stakes.update(r.pool.beats[i], c)
	})
	for _, a := range r.answers {
		var sure chances
		sure[r.version.kindOf(a.Label)] = 1
		r.stakes.update(a.Beat, sure)
	}
	for i, beat := range r.pool.beats {
		if r.open(beat) {
			r.doubts[i] = r.stakes.doubt(beat, r.chances[i]) + leastDoubt
		}
	}
	r.askUnnamedKinds(n)

	selector := r.newSelector(n)
	for len(r.asked) < n {
		beat, found := 0, false
		if (len(r.answers)+len(r.asked)+1)%novelEvery == 0 {
			beat, found = r.mostNovel()
		}
		if !found && len(r.asked) >= typicalAfter && len(r.asked)%2 == 0 {
			beat, found = r.mostTypical()
		}
		if !found {
			if beat, found = selector.next(r.open); !found {
				return
			}
		}
		r.ask(beat)
	}
}

// drawPool returns all beats of a short record. Of a long one it favours those
// that the priors take for ectopic or doubt.
func (r *round) drawPool() sample {
	n := r.vectors.Len()
	all := sample{count(n), slices.Repeat([]float32{1}, n)}
	if n <= poolBeats {
		return all
	}
	importance := make([]float32, n)
	r.condition(nil).predict(all.beats, func(i int, c chances) {
		importance[i] = baseImportance + float32(ectopicImportance*(1-c[normal])) + r.stakes.doubt(i, c)
	})
	return all.thin(poolBeats, poolSeed, importance)
}

// askUnnamedKinds asks about the surest beat of each kind that some beats
// would get if only the expert had named it. In version 2 they get it anyway.
func (r *round) askUnnamedKinds(n int) {
	var held [kinds]float32 // how many beats each kind would put right
	for i, c := range r.chances {
		now := c[c.best(&r.allowed)]
		for k, chance := range c {
			if chance > now && r.open(r.pool.beats[i]) {
				held[k] += float32(r.pool.weights[i] * (chance - now))
			}
		}
	}
	for _, k := range greatest(len(held), max(n-len(r.asked), 0), func(k int) float32 { return held[k] - leastPutRight }) {
		for _, i := range greatest(len(r.chances), 1, func(i int) float32 {
			if !r.open(r.pool.beats[i]) {
				return 0
			}
			return r.chances[i][k]
		}) {
			r.ask(r.pool.beats[i])
		}
	}
}

// fill asks about the most doubtful beats, and then about any, until there are n.
func (r *round) fill(n int) {
	if len(r.asked) >= n {
		return
	}
	var beats []int
	taken := map[int]bool{}
	take := func(beat int) {
		if len(r.asked)+len(beats) < n && r.open(beat) && !taken[beat] {
			beats, taken[beat] = append(beats, beat), true
		}
	}
	for _, i := range greatest(len(r.doubts), n, func(i int) float32 { return r.doubts[i] }) {
		take(r.pool.beats[i])
	}
	for beat := range r.vectors.Len() {
		take(beat)
	}
	r.ask(beats...)
}
