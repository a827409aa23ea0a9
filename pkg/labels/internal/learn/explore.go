package learn

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/nearest"
)

// The models can be sure of beats that are far from every label, with no
// ground to be. These questions go by distance alone, to find that out.

const (
	// exploredBeats is the number of beats among which such a question is chosen.
	exploredBeats = 256
	// A shape is novel from this squared distance on.
	leastNovelty = 0.06
	// A shape counts by its closest few occurrences, so that a rare one can win.
	occurrences = 4
	// An occurrence's distance from the shape counts spreadPenalty times against
	// its distance from the labels. noisePenalty discounts beats in noise.
	spreadPenalty, noisePenalty = 3, 4
)

// mostNovel returns a beat whose QRS shape is far from every label and yet recurs.
// Noise is far from every label too, but from other noise as well.
func (r *round) mostNovel() (beat int, found bool) {
	if r.shapes == nil {
		r.shapes = nearest.NewExpanded(r.vectors, column.QRS, column.QRSLen)
	}
	if r.byShape == nil {
		r.byShape = nearest.Assign(r.shapes, append(r.answered(), r.asked...)...)
	}
	far := greatest(r.vectors.Len(), exploredBeats, func(beat int) float32 {
		noise := r.vectors.Row(beat)[column.Noise]
		return r.byShape.Distance[beat] / (1 + float32(noisePenalty*noise*noise))
	})
	var gains []float32
	return bestOf(r.shapes, far, occurrences*leastNovelty, func(distances []float32) (sum float32) {
		gains = gains[:0]
		for j, other := range far {
			if gain := r.byShape.Distance[other] - float32(spreadPenalty*distances[j]); gain > leastNovelty/2 {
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
		far[i] = r.assigned.Distance[beat]
	}
	drawn := r.pool.thin(exploredBeats, typicalSeed, far)
	return bestOf(r.space, drawn.beats, 0, func(distances []float32) (sum float32) {
		for j, other := range drawn.beats {
			sum += float32(drawn.weights[j] * max(r.assigned.Distance[other]-distances[j], 0))
		}
		return sum
	})
}

// bestOf returns the one of the beats whose squared distances from them all have
// the most worth, if that is above least.
func bestOf(s *nearest.Expanded, beats []int, least float32, worth func(distances []float32) float32) (best int, found bool) {
	for beat, distances := range s.Pairwise(beats) {
		if w := worth(distances); w > least {
			best, least, found = beat, w, true
		}
	}
	return best, found
}
