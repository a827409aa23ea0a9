// Package nearest assigns each beat to the nearest of a growing set of centres,
// which are beats too.
//
// There are two spaces, [Direct] and [Expanded]. Both measure squared Euclidean
// distance, with the same bits on every processor, but they round differently.
// A result folder's labels are worked out again whenever it is opened, so each
// method must keep the space that it has, and each space its rounding.
package nearest

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/parallel"
)

const (
	// stripBeats is the number of beats that are measured at a time.
	stripBeats = 256
	// grain is the fewest beats that are worth a goroutine, in whole strips.
	grain = 12 * stripBeats
	// ownDistance stands for the distance of a centre from itself. It is negative
	// so that a centre keeps itself even if another has the same vector.
	ownDistance = -1
)

// A Space measures squared distances between beats.
type Space interface {
	beats() int
	from(centre int) measure
}

// A measure sets dst to the squared distances from one centre to the strip of
// beats that begins at first. There is a limit for each of those beats, and a
// distance that is not below its limit may be any value that is not.
type measure func(dst *[stripBeats]float32, first int, limits []float32)

// An Assignment has an entry for each beat. Its slices are for reading only.
type Assignment struct {
	// Centre is the nearest centre: of equally near ones, that added first.
	Centre []int32
	// Distance is squared. It is -1 for a centre, and math.MaxFloat32 while there is none.
	Distance []float32

	space Space
}

// Assign returns the assignment of all beats to these centres, of which there may be none.
func Assign(s Space, centres ...int) *Assignment {
	n := s.beats()
	a := &Assignment{make([]int32, n), slices.Repeat([]float32{math.MaxFloat32}, n), s}
	a.Add(centres...)
	return a
}

// Add makes more beats centres, in one pass over the beats.
func (a *Assignment) Add(centres ...int) {
	measures := make([]measure, len(centres))
	for k, centre := range centres {
		measures[k] = a.space.from(centre)
		a.Centre[centre], a.Distance[centre] = int32(centre), ownDistance
	}
	parallel.Ranges(len(a.Centre), grain, func(start, end int) {
		var distances [stripBeats]float32
		for first := start; first < end; first += stripBeats {
			least := a.Distance[first:min(first+stripBeats, end)]
			for k, centre := range centres {
				measures[k](&distances, first, least)
				for i, d := range distances[:len(least)] {
					if d < least[i] {
						least[i], a.Centre[first+i] = d, int32(centre)
					}
				}
			}
		}
	})
}

// IsCentre reports whether a beat has been added.
func (a *Assignment) IsCentre(beat int) bool { return a.Distance[beat] == ownDistance }

// Sizes returns, for each beat, the number of beats whose centre it is.
func (a *Assignment) Sizes() []int32 {
	sizes := make([]int32, len(a.Centre))
	for _, centre := range a.Centre {
		sizes[centre]++
	}
	return sizes
}
