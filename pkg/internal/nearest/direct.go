package nearest

import (
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// Direct is the space that adds the squared differences of all columns in order.
// It needs no memory of its own. Its rounding is frozen: version 1 folders of the
// methods kiranyaz and delgado rely on it.
type Direct struct{ Vectors ecg.Vectors }

func (s Direct) beats() int { return s.Vectors.Len() }

func (s Direct) from(centre int) measure {
	row := s.Vectors.Row(centre)
	return func(dst *[stripBeats]float32, first int, limits []float32) {
		for i, limit := range limits {
			dst[i] = numeric.SquaredDistanceBelow(row, s.Vectors.Row(first+i), limit)
		}
	}
}
