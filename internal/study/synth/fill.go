package synth

import (
	"math"
	"math/rand/v2"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Fill is what a recorder or a program stores in place of lost signal.
type Fill string

// The kinds of fill.
const (
	Zeros Fill = "zeros"
	Held  Fill = "held"
	Line  Fill = "line"
	Rail  Fill = "rail"
)

// Fills lists them all.
var Fills = []Fill{Zeros, Held, Line, Rail}

// Over fills a span of a lead that has a sample outside it. A Line is rounded to the quantum,
// and a Rail lies at a level with a quantum of noise.
func (f Fill) Over(x []float32, s ecg.Span, quantum float64, rail float32) {
	before, after := s.Start-1, s.End
	if before < 0 {
		before = after
	} else if after == int64(len(x)) {
		after = before
	}
	from, to, rng := float64(x[before]), float64(x[after]), rand.New(rand.NewPCG(uint64(s.Start), uint64(s.End)))
	for i := s.Start; i < s.End; i++ {
		switch f {
		case Zeros:
			x[i] = 0
		case Held:
			x[i] = float32(from)
		case Line:
			x[i] = float32(math.Round((from+(to-from)*float64(i-s.Start+1)/float64(s.End-s.Start+1))/quantum) * quantum)
		case Rail:
			x[i] = rail + float32(quantum*float64(rng.IntN(3)-1))
		}
	}
}
