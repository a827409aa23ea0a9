package detect

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// levelCells is the number of cells whose median height is a level.
	levelCells = 5
	// leastLevel, as a share of the usual height, keeps a silent pause from
	// being magnified without limit.
	leastLevel = 0.02
	// roundingShare of a signal's magnitude is well above float32's rounding.
	roundingShare = 4e-6
	// tiny stands in for zero in a divisor. Its square is still a float32.
	tiny = 1e-15
)

// A level describes a lead's envelope around one cell.
type level struct {
	// before and after are the heights of the complexes on each side. They are
	// kept apart so that a change of gain spoils neither.
	before, after float32
	// floor is the height between the waves, which is that of the noise.
	floor float32
	// whole is false if a part of the cell is dead.
	whole bool
}

func (v level) height() float32 { return min(v.before, v.after) }

// levels holds the amplitudes against which a lead's candidates are measured.
type levels struct {
	level [cells]level
	// usual is the height of the complexes over this block and the one before.
	usual float32
	// floors has that of each live cell, and rank each cell's number among those. heights has
	// the peak of each two, or is nil. The next block reads it, so its memory is not reused.
	floors, heights []float32
	rank            [cells]int
}

// measure finds the lead's floors and heights. Dead cells are passed over, so the
// signal on one side of a gap sets the level on the other.
func (l *lead) measure() {
	peaks := make([]float32, 0, cells)
	l.floors, l.heights = l.floors[:0], nil
	for c := range cells {
		dead := [cell]bool(l.dead[c*cell:])
		l.level[c], l.rank[c] = level{before: tiny, after: tiny, floor: tiny, whole: dead == [cell]bool{}}, len(peaks)
		if low, high, finite := vec.Range(l.plane(envelope)[c*cell : (c+1)*cell]); !finite {
			l.discard(c)
		} else if slices.Contains(dead[:], false) {
			if !l.level[c].whole {
				low = l.liveFloor(c, high)
			}
			peaks, l.floors = append(peaks, high), append(l.floors, low)
		}
	}
	if len(peaks) == 0 {
		return
	}
	// Two cells hold a beat at any rate from 30 a minute.
	l.heights = peaks[:max(1, len(peaks)-1)]
	for i := range l.heights {
		l.heights[i] = max(peaks[i], peaks[min(i+1, len(peaks)-1)])
	}
}

// setLevels completes what measure began, given the heights of the latest block that had any.
func (l *lead) setLevels(earlier []float32) {
	if l.usual = tiny; l.heights == nil {
		return
	}
	l.usual = max(numeric.Median(slices.Concat(earlier, l.heights)), tiny)

	width, floors := min(levelCells, len(l.heights)), l.floors
	medians := make([]float32, len(l.heights)-width+1)
	if width == levelCells {
		vec.Median(medians, l.heights, width)
	} else {
		medians[0] = numeric.Median(slices.Clone(l.heights))
	}
	for c, r := range l.rank {
		v := &l.level[c]
		least := max(leastLevel*l.usual, roundingShare*vec.Abs(l.signal[c*cell+padding]), tiny)
		v.before, v.after = max(clamped(medians, r-width+1), least), max(clamped(medians, r-1), least)
		// The cap keeps loud noise from raising the floor of the clean cell beside it.
		own := clamped(floors, r)
		v.floor = max(tiny, min(2*own, (clamped(floors, r-1)+own+own+clamped(floors, r+1))/4))
	}
}

// liveFloor returns the least envelope among a cell's live points.
func (l *lead) liveFloor(c int, floor float32) float32 {
	for i := c * cell; i < (c+1)*cell; i++ {
		if !l.dead[i] {
			floor = min(floor, l.plane(envelope)[i])
		}
	}
	return floor
}

// discard treats as dead a cell whose values are too large to square.
func (l *lead) discard(c int) {
	l.level[c].whole = false
	for i := c * cell; i < (c+1)*cell; i++ {
		l.dead[i] = true
	}
	for p := range planes {
		clear(l.plane(p)[c*cell : (c+1)*cell])
	}
}

// clamped returns x[i], or the nearest end of x.
func clamped(x []float32, i int) float32 { return x[min(max(i, 0), len(x)-1)] }

// share returns a/(a+b) for positive numbers, scaled to lie between -1 and 1.
// It compares them as a logarithm would, and alike on every processor.
func share(a, b float32) float32 {
	a, b = float32(a), float32(b) // a caller's product must not fuse with these sums
	return (a - b) / (a + b + tiny)
}
