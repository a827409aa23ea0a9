package learn

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/parallel"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// stripBeats is the number of beats in a strip.
const stripBeats = 256

// A space measures plain distances between beats, in some of their columns.
type space struct {
	vectors    ecg.Vectors
	first, dim int
	// A strip has a row for each column, a row of its beats' squared lengths,
	// and a row of ones.
	strips []float32
}

func newSpace(v ecg.Vectors, first, dim int) *space {
	s := &space{v, first, dim, make([]float32, (v.Len()+stripBeats-1)/stripBeats*stripBeats*(dim+2))}
	parallel.Ranges(v.Len(), grain, func(start, end int) {
		for beat := start; beat < end; beat++ {
			strip, x := s.from(beat), s.point(beat)
			for c, value := range x {
				strip[c*stripBeats] = value
			}
			strip[dim*stripBeats], strip[(dim+1)*stripBeats] = exact.Dot(x, x), 1
		}
	})
	return s
}

// among returns the space of some of the beats, numbered by their places.
func (s *space) among(beats []int) *space { return newSpace(s.vectors.Select(beats), s.first, s.dim) }

func (s *space) point(beat int) []float32 { return s.vectors.Row(beat)[s.first:][:s.dim] }

// from returns the strips from a beat's first value on.
func (s *space) from(beat int) []float32 {
	return s.strips[beat/stripBeats*stripBeats*(s.dim+2)+beat%stripBeats:]
}

// mix returns the weights that turn a strip into squared distances from a beat.
func (s *space) mix(beat int) []float32 {
	x, weights := s.point(beat), make([]float32, s.dim, s.dim+2)
	exact.AddScaled(weights, -2, x)
	return append(weights, 1, exact.Dot(x, x))
}

// distance returns the squared distance of a beat from a centre, with the
// rounding that cells have.
func (s *space) distance(centre, beat int) float32 {
	var d [1]float32
	vec.Combine(d[:], s.from(beat), s.mix(centre), stripBeats)
	return d[0]
}

// cells assigns every beat to the nearest of a growing set of centres.
type cells struct {
	space  *space
	centre []int32
	// distance is squared, and is isCentre for a centre itself.
	distance []float32
}

const isCentre = -1

func (s *space) cells(centres []int) *cells {
	n := s.vectors.Len()
	c := &cells{s, make([]int32, n), slices.Repeat([]float32{math.MaxFloat32}, n)}
	c.add(centres...)
	return c
}

func (c *cells) add(centres ...int) {
	mixes := make([][]float32, len(centres))
	for k, centre := range centres {
		mixes[k] = c.space.mix(centre)
		c.centre[centre], c.distance[centre] = int32(centre), isCentre
	}
	parallel.Ranges(len(c.centre), grain, func(start, end int) {
		var distances [stripBeats]float32
		for first := start; first < end; first += stripBeats {
			least := c.distance[first:min(first+stripBeats, end)]
			for k, centre := range centres {
				vec.Combine(distances[:], c.space.from(first), mixes[k], stripBeats)
				for i, d := range distances[:len(least)] {
					if d < least[i] {
						least[i], c.centre[first+i] = d, int32(centre)
					}
				}
			}
		}
	})
}

// sizes returns the number of beats in the cell of each beat that is a centre.
func (c *cells) sizes() []int32 {
	sizes := make([]int32, len(c.centre))
	for _, centre := range c.centre {
		sizes[centre]++
	}
	return sizes
}
