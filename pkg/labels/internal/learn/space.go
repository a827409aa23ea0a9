package learn

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

const (
	// A strip holds stripBeats beats: a row for each of the columns that the
	// passes cluster, a row of their squared lengths, and a row of ones.
	stripBeats = 256
	stripRows  = column.SweepDim + 2
)

// A space measures plain distances between beats.
type space struct {
	vectors ecg.Vectors
	strips  []float32
}

func newSpace(v ecg.Vectors) *space {
	s := &space{v, make([]float32, (v.Len()+stripBeats-1)/stripBeats*stripBeats*stripRows)}
	for beat := range v.Len() {
		strip, x := s.strips[beat/stripBeats*stripBeats*stripRows+beat%stripBeats:], s.point(beat)
		for c, value := range x {
			strip[c*stripBeats] = value
		}
		strip[column.SweepDim*stripBeats], strip[(column.SweepDim+1)*stripBeats] = exact.Dot(x, x), 1
	}
	return s
}

func (s *space) point(beat int) []float32 { return s.vectors.Row(beat)[:column.SweepDim] }

// mix returns the weights that turn a strip into squared distances from a beat.
func (s *space) mix(beat int) (weights [stripRows]float32) {
	x := s.point(beat)
	exact.AddScaled(weights[:len(x)], -2, x)
	weights[len(x)], weights[len(x)+1] = 1, exact.Dot(x, x)
	return weights
}

// distance returns the squared distance of a beat from a centre, with the
// rounding that cells have.
func (s *space) distance(centre, beat int) float32 {
	var d [1]float32
	weights := s.mix(centre)
	vec.Combine(d[:], s.strips[beat/stripBeats*stripBeats*stripRows+beat%stripBeats:], weights[:], stripBeats)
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
	mixes := make([][stripRows]float32, len(centres))
	for k, centre := range centres {
		mixes[k] = c.space.mix(centre)
		c.centre[centre], c.distance[centre] = int32(centre), isCentre
	}
	var distances [stripBeats]float32
	for first := 0; first < len(c.centre); first += stripBeats {
		least := c.distance[first:min(first+stripBeats, len(c.centre))]
		for k, centre := range centres {
			vec.Combine(distances[:], c.space.strips[first*stripRows:], mixes[k][:], stripBeats)
			for i, d := range distances[:len(least)] {
				if d < least[i] {
					least[i], c.centre[first+i] = d, int32(centre)
				}
			}
		}
	}
}

// sizes returns the number of beats in the cell of each beat that is a centre.
func (c *cells) sizes() []int32 {
	sizes := make([]int32, len(c.centre))
	for _, centre := range c.centre {
		sizes[centre]++
	}
	return sizes
}
