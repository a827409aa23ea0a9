package fit

import (
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/score"
)

const (
	batchSize = 64
	poolSize  = 300_000
	// A candidate is kept with easyChance, plus chancePerError times the error
	// of its probability. It weighs more to make up for that, up to mostWeight.
	easyChance, chancePerError, mostWeight = 0.04, 4, 8
	// The first alwaysKept candidates are kept whatever their error.
	alwaysKept = 100 * batchSize
	// complexSeconds is how far a QRS complex may reach from its annotation.
	complexSeconds = 0.11
)

// An example is the inputs of one candidate. Its target is 1 for a beat, or else 0.
type example struct {
	inputs         []float32
	target, weight float32
}

// A pool holds the latest examples, with a bias to the hard ones.
type pool struct {
	random   *rand.Rand
	examples []example
	added    int
}

// add draws examples from the candidates of an excerpt.
func (p *pool) add(excerpt Excerpt, c *candidates) {
	for beat, i := range score.Match(excerpt.Beats, c.samples, c.hz) {
		if i < 0 || beat < 0 && excerpt.ambiguous(c.samples[i], c.hz) {
			continue
		}
		var e example
		if beat >= 0 {
			e.target = 1
		}
		chance := min(1, easyChance+float32(chancePerError*vec.Abs(logistic(c.scores[i])-e.target)))
		if p.added < alwaysKept || p.random.Float32() < chance {
			e.inputs, e.weight = slices.Clone(c.inputsOf(i)), min(1/chance, mostWeight)
			if len(p.examples) < poolSize {
				p.examples = append(p.examples, e)
			}
			p.examples[p.added%poolSize] = e
			p.added++
		}
	}
}

// ambiguous reports whether a candidate that matches no beat is in a span to
// skip, or is another part of a true complex.
func (e Excerpt) ambiguous(sample int64, hz float64) bool {
	reach := int64(complexSeconds * hz)
	i, _ := slices.BinarySearch(e.Beats, sample-reach)
	return i < len(e.Beats) && e.Beats[i] <= sample+reach ||
		slices.ContainsFunc(e.Skip, func(s ecg.Span) bool { return s.Start <= sample && sample < s.End })
}

func (p *pool) batch() []example {
	batch := make([]example, batchSize)
	for i := range batch {
		batch[i] = p.examples[p.random.IntN(len(p.examples))]
	}
	return batch
}
