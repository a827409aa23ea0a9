package detect

import "github.com/keybeat/keybeat/internal/base/vec"

const (
	// threshold is the least height of a candidate, as a share of the level.
	threshold = 0.1
	// spacing is the number of points on each side that a candidate must top.
	spacing = 8
	// border is what a candidate needs of the block on each side.
	border = cell
	// cleanFloor is the share of the level below which noise no longer matters.
	cleanFloor = 0.04
)

// A candidate is a maximum of the leads' joint envelope.
type candidate struct {
	at int // its point
	// shape is the score for its shape, and score the final one, in its context.
	shape, score float32
	// trust holds each lead's share in the score; a dead lead has none.
	trust []float32
	// These are means over the leads, by trust: the candidate's height against
	// the level, the usual height and the noise, and how narrow it is.
	size, usualSize, clarity, sharpness float32
}

func (c candidate) doubted() bool  { return c.score < sure }
func (c candidate) rejected() bool { return !(c.score > 0) }

// blend sets the joint envelope: the mean of the leads' envelopes, each in
// units of its level and weighted by its power over that of its noise.
func (d *detector) blend() {
	clear(d.joint)
	for c := range cells {
		joint, sum := d.joint[c*cell:(c+1)*cell], float32(0)
		for n := range d.leads {
			v := d.leads[n].level[c]
			noise := cleanFloor + v.floor/v.height()
			weight := 1 / float32(noise*noise)
			if !v.whole {
				weight *= 1e-4 // it counts only if no lead is whole
			}
			if v.height() > tiny {
				sum += weight
				before := [cell]float32(joint)
				vec.Blend(joint, [][]float32{before[:], d.leads[n].plane(envelope)[c*cell:]}, 1-weight/sum, weight/sum/v.height())
			}
		}
	}
}

// maxima lists the candidates of the block that top a share of the level.
func (d *detector) maxima(least float32) []candidate {
	found, x := d.candidates[:0], d.joint
	for i := border; i < points-border; i++ {
		if x[i] <= least || x[i] < x[i+1] || x[i] <= x[i-1] {
			continue
		}
		if _, high, _ := vec.Range(x[i-spacing : i+spacing]); x[i] >= high {
			found = append(found, candidate{at: i})
			i += spacing - 1
		}
	}
	d.candidates = found
	return found
}
