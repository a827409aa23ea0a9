package learn

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// The models can be sure of beats that are far from every label, with no
// ground to be. These questions go by distance alone, to find that out.

const (
	// A shape is strange from this squared distance on.
	leastStrange = 0.06
	// A shape counts by its closest few occurrences, so that a rare one can win.
	occurrences = 4
)

// strangest returns a beat whose QRS shape is far from every label and yet recurs.
// Noise is far from every label too, but from other noise as well.
func (r *round) strangest() (beat int, found bool) {
	if r.shapes == nil {
		r.shapes = newSpace(r.vectors, column.QRS, column.QRSLen)
	}
	if r.byShape == nil {
		r.byShape = r.shapes.cells(append(r.answered(), r.asked...))
	}
	far := greatest(r.vectors.Len(), stripBeats, func(beat int) float32 {
		noise := r.vectors.Row(beat)[column.Noise]
		return r.byShape.distance[beat] / (1 + float32(4*noise*noise))
	})
	var gains []float32
	return r.shapes.bestOf(far, occurrences*leastStrange, func(distances []float32) (sum float32) {
		gains = gains[:0]
		for j, other := range far {
			if gain := r.byShape.distance[other] - float32(3*distances[j]); gain > leastStrange/2 {
				gains = append(gains, gain)
			}
		}
		slices.Sort(gains)
		for _, gain := range gains[max(len(gains)-occurrences, 0):] {
			sum += gain
		}
		return sum
	})
}

// mostTypical returns the beat that would bring all beats nearest to a label.
func (r *round) mostTypical() (beat int, found bool) {
	far := make([]float32, len(r.pool.beats))
	for i, beat := range r.pool.beats {
		far[i] = r.cells.distance[beat]
	}
	drawn := r.pool.thin(stripBeats, 2, far)
	return r.space.bestOf(drawn.beats, 0, func(distances []float32) (sum float32) {
		for j, other := range drawn.beats {
			sum += float32(drawn.weights[j] * max(r.cells.distance[other]-distances[j], 0))
		}
		return sum
	})
}

// bestOf returns the one of at most stripBeats beats whose squared distances
// from them all have the most worth, if that is above least.
func (s *space) bestOf(beats []int, least float32, worth func(distances []float32) float32) (best int, found bool) {
	among := s.among(beats)
	var distances [stripBeats]float32
	for i, beat := range beats {
		vec.Combine(distances[:], among.strips, among.mix(i), stripBeats)
		if w := worth(distances[:]); w > least {
			best, least, found = beat, w, true
		}
	}
	return best, found
}
