package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/detect"
	"github.com/keybeat/keybeat/pkg/qrs/internal/reference"
	"github.com/keybeat/keybeat/pkg/score"
)

const (
	batchSize = 64
	poolSize  = 300_000
	// An example that the model gets right with confidence is kept with this
	// chance, and weighs more to make up for it.
	easyChance = 0.04
)

// An example is the inputs of one candidate, and whether it is a beat.
type example struct {
	inputs       []float32
	beat, weight float32
}

// A miner watches the detector and keeps a pool of the latest examples.
type miner struct {
	context bool // which verdict it gathers for
	rng     *rand.Rand
	pool    []example
	added   int

	// What the detector was asked about the current excerpt.
	samples          []int64
	verdicts, inputs []float32
	ends             []int
}

func (m *miner) Shape(sample int64, inputs []float32, verdict float32) {
	if !m.context {
		m.note(sample, inputs, verdict)
	}
}

func (m *miner) Context(sample int64, inputs []float32, verdict float32) {
	if m.context {
		m.note(sample, inputs, verdict)
	}
}

func (m *miner) note(sample int64, inputs []float32, verdict float32) {
	if n := len(m.samples); n == 0 || sample > m.samples[n-1] { // blocks overlap
		m.samples, m.verdicts, m.inputs = append(m.samples, sample), append(m.verdicts, verdict), append(m.inputs, inputs...)
		m.ends = append(m.ends, len(m.inputs))
	}
}

// gather adds examples from one excerpt.
func (m *miner) gather(r reference.Record, model detect.Model) error {
	m.samples, m.verdicts, m.inputs, m.ends = m.samples[:0], m.verdicts[:0], m.inputs[:0], append(m.ends[:0], 0)
	if _, err := detect.Run(r.Reader(), model, m); err != nil {
		return err
	}
	truth := ecg.Samples(r.Beats)
	for beat, i := range score.Match(truth, m.samples, r.Hz) {
		if i < 0 || beat < 0 && undecided(r, truth, m.samples[i]) {
			continue
		}
		e := example{weight: 1}
		if beat >= 0 {
			e.beat = 1
		}
		chance := min(1, easyChance+4*float32(math.Abs(float64(logistic(m.verdicts[i])-e.beat))))
		if m.added < batchSize*100 || m.rng.Float32() < chance {
			e.inputs, e.weight = slices.Clone(m.inputs[m.ends[i]:m.ends[i+1]]), min(1/chance, 8)
			if len(m.pool) < poolSize {
				m.pool = append(m.pool, e)
			}
			m.pool[m.added%poolSize] = e
			m.added++
		}
	}
	return nil
}

// undecided reports whether a candidate that matches no beat is in flutter, or
// is another part of a true complex.
func undecided(r reference.Record, truth []int64, sample int64) bool {
	reach := int64(0.11 * r.Hz)
	i, _ := slices.BinarySearch(truth, sample-reach)
	return i < len(truth) && truth[i] <= sample+reach ||
		slices.ContainsFunc(r.Flutter, func(s ecg.Span) bool { return s.Start <= sample && sample < s.End })
}

func (m *miner) batch() []example {
	batch := make([]example, batchSize)
	for i := range batch {
		batch[i] = m.pool[m.rng.IntN(len(m.pool))]
	}
	return batch
}

func logistic(verdict float32) float32 { return float32(1 / (1 + math.Exp(-float64(verdict)))) }
