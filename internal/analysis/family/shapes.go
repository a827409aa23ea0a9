package family

import (
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

// A shape counts if it has leastShapeBeats, and one in commonShare of the V beats.
// The others are mostly noisy or fused copies of those.
const leastShapeBeats, commonShare = 3, 50

// VShapes returns how many distinct QRS shapes the V beats of a record with families
// have. One focus may fill several families, as posture and noise change its size,
// so those whose V beats look alike count once. It is 0 only without a V beat.
func (s Space) VShapes(r labels.Record, beatLabels []ecg.Label) int {
	centres, x, total := make([]centre, Most), make([]float32, s.dim()), 0
	for beat, label := range beatLabels {
		if label.Class() == ecg.V {
			s.point(x, r, beat)
			centres[r.Families[beat]-1].add(x[:len(s.Columns)], 1)
			total++
		}
	}
	shapes := 0
	for _, c := range join(centres, s.ShapeDistance, 1) {
		if c.beats >= leastShapeBeats && c.beats*commonShare >= total {
			shapes++
		}
	}
	return max(shapes, min(total, 1))
}
