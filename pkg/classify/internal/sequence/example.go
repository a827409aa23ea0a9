package sequence

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/classify/internal/inputs"
)

// A Target has a bit for each class that a beat may have. With none, it teaches nothing.
type Target uint8

// An Example is a block of beats to learn from, kept in half the memory.
type Example struct {
	leads                  int
	timing, waves, weights []int16
	targets                []Target
	// rare lists the beats of each class, other than N, that the block has.
	rare [][]int32
}

// unit is what 1 is stored as.
const unit = math.MaxInt16 / inputs.Limit

// NewExample copies a block. There is a target for each of its beats.
func NewExample(b *inputs.Block, targets []Target) Example {
	pack := func(x []float32) []int16 {
		packed := make([]int16, len(x))
		for i, v := range x {
			const shift = 1 << 15 // it makes the value positive, so that truncating rounds
			packed[i] = int16(int32(float32(v*unit)+(shift+0.5)) - shift)
		}
		return packed
	}
	e := Example{leads: b.Leads, timing: pack(b.Timing), waves: pack(b.Waves), weights: pack(b.Weights), targets: targets}
	for class := 1; class < Classes; class++ {
		var beats []int32
		for i, t := range targets {
			if t&1 == 0 && t&-t == 1<<class {
				beats = append(beats, int32(i))
			}
		}
		if beats != nil {
			e.rare = append(e.rare, beats)
		}
	}
	return e
}

// Beats returns the number of beats.
func (e *Example) Beats() int { return len(e.targets) }

// appendTo adds a stretch of the beats to b, not yet scaled.
func (e *Example) appendTo(b *batch, start, end int) {
	unpack := func(dst []float32, packed []int16, width int) []float32 {
		packed = packed[start*width : end*width]
		dst = slices.Grow(dst, len(packed))
		tail := dst[len(dst):][:len(packed)]
		for i, v := range packed {
			tail[i] = float32(v) * (1.0 / unit)
		}
		return dst[:len(dst)+len(packed)]
	}
	b.timing, b.waves = unpack(b.timing, e.timing, inputs.BeatDim), unpack(b.waves, e.waves, e.leads*inputs.LeadDim)
	b.weights = unpack(b.weights, e.weights, e.leads)
	for range end - start {
		b.leads = append(b.leads, e.leads)
	}
	b.ends = append(b.ends, len(b.leads))
}
