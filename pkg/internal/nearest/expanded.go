package nearest

import (
	"iter"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// Expanded is the space that takes a squared distance as |x|² − 2x·y + |y|², in
// some of the columns. That suits the vector kernels, but the error grows with the
// vectors' lengths, and may make a distance negative. Its rounding is frozen:
// version 1 folders of the method adaptive rely on it.
type Expanded struct {
	vectors    ecg.Vectors
	first, dim int
	// A strip has a row for each column, a row of its beats' squared lengths,
	// and a row of ones.
	strips []float32
}

// NewExpanded returns the space of dim columns of v, from column first on.
func NewExpanded(v ecg.Vectors, first, dim int) *Expanded {
	s := &Expanded{v, first, dim, make([]float32, wholeStrips(v.Len())*(dim+2))}
	parallel.Ranges(v.Len(), grain, func(start, end int) {
		for beat := start; beat < end; beat++ {
			strip, x := s.strip(beat), s.point(beat)
			for c, value := range x {
				strip[c*stripBeats] = value
			}
			strip[dim*stripBeats], strip[(dim+1)*stripBeats] = numeric.Dot(x, x), 1
		}
	})
	return s
}

// Distance returns the squared distance of a beat from a centre, as an Assignment has it.
func (s *Expanded) Distance(centre, beat int) float32 {
	var d [1]float32
	vec.Combine(d[:], s.strip(beat), s.weights(centre), stripBeats)
	return d[0]
}

// Pairwise yields each of the beats with its squared distances from all of them,
// in their order. The memory of the distances is reused.
func (s *Expanded) Pairwise(beats []int) iter.Seq2[int, []float32] {
	return func(yield func(int, []float32) bool) {
		among, distances := NewExpanded(s.vectors.Select(beats), s.first, s.dim), make([]float32, wholeStrips(len(beats)))
		for i, beat := range beats {
			measure := among.from(i)
			for first := 0; first < len(beats); first += stripBeats {
				measure((*[stripBeats]float32)(distances[first:]), first, nil)
			}
			if !yield(beat, distances[:len(beats)]) {
				return
			}
		}
	}
}

func (s *Expanded) beats() int { return s.vectors.Len() }

// from returns a measure that has no use for limits.
func (s *Expanded) from(centre int) measure {
	weights := s.weights(centre)
	return func(dst *[stripBeats]float32, first int, _ []float32) {
		vec.Combine(dst[:], s.strip(first), weights, stripBeats)
	}
}

func (s *Expanded) point(beat int) []float32 { return s.vectors.Row(beat)[s.first:][:s.dim] }

// strip returns the strips from a beat's first value on.
func (s *Expanded) strip(beat int) []float32 {
	return s.strips[beat/stripBeats*stripBeats*(s.dim+2)+beat%stripBeats:]
}

// weights returns those that turn a strip's rows into squared distances from a beat.
func (s *Expanded) weights(beat int) []float32 {
	x, weights := s.point(beat), make([]float32, s.dim, s.dim+2)
	exact.AddScaled(weights, -2, x)
	return append(weights, 1, numeric.Dot(x, x))
}

// wholeStrips rounds a number of beats up to a multiple of stripBeats.
func wholeStrips(beats int) int { return (beats + stripBeats - 1) / stripBeats * stripBeats }
