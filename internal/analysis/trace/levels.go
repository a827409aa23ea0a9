package trace

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// fineStepMV is the step for voltages that lie on no coarser grid.
	fineStepMV = 0.001
	// A block's range is cut into at least minLevels steps (relativeLevels when
	// the scale is unknown), unless the samples lie on a coarser grid, and
	// never into more than maxLevels.
	minLevels      = 1 << 10
	relativeLevels = 1 << 16
	maxLevels      = 1 << 40
	// gridTolerance is the distance from a level, in steps, that still counts
	// as rounding error.
	gridTolerance = 1.0 / 64
)

// A quantiser turns the samples of one lead into levels. Where it finds the
// step of the recorder's converter it uses that, which is both exact and the
// smallest on disk.
type quantiser struct {
	lead ecg.Lead
	// step is the converter's step as found in an earlier block, or 0.
	step float64
}

// equal compares two states of one lead's quantiser, whose step may be NaN.
func (q quantiser) equal(other quantiser) bool {
	return math.Float64bits(q.step) == math.Float64bits(other.step)
}

// appendBlock appends the stored form of one block of the lead.
func (q *quantiser) appendBlock(dst []byte, x []float32) []byte {
	low, high := bounds(x)
	width := high - low
	if width == 0 {
		dst, _ = appendLevels(dst, x, low, 1, 1)
		return dst
	}
	fine := width / relativeLevels
	if q.lead.Calibrated && q.lead.Unit == "mV" {
		fine = max(min(fineStepMV, width/minLevels), width/maxLevels)
	}
	onGrid := func(step float64) ([]byte, bool) {
		if step < fine || step > 2*width {
			return dst, false
		}
		return appendLevels(dst, x, low, width/math.Round(width/step), gridTolerance)
	}
	if out, ok := onGrid(q.step); ok {
		return out
	}
	q.step = converterStep(x)
	if out, ok := onGrid(q.step); ok {
		return out
	}
	dst, _ = appendLevels(dst, x, low, fine, 1)
	return dst
}

func present(v float32) bool { return math.Float32bits(v)&0x7f800000 != 0x7f800000 }

// bounds returns the extremes of the finite samples, or zeros if there is none.
func bounds(x []float32) (low, high float64) {
	lo, hi, _ := vec.Extremes(x)
	if lo == 0 { // the file has the sign of the first
		lo = x[slices.Index(x, 0)]
	}
	if lo > hi {
		return 0, 0
	}
	return float64(lo), float64(hi)
}

// converterStep guesses the grid that the samples lie on. The smallest change
// gives it only roughly, so it is refined on ever larger changes.
func converterStep(x []float32) float64 {
	step := math.Inf(1)
	for i := 1; i < len(x); i++ {
		if d := math.Abs(float64(x[i]) - float64(x[i-1])); d > 0 && d < step {
			step = d
		}
	}
	reach, origin := step, math.NaN()
	for _, v := range x {
		if !present(v) {
			continue
		}
		if math.IsNaN(origin) {
			origin = float64(v)
		}
		if d := math.Abs(float64(v) - origin); d > reach {
			reach, step = d, d/math.Round(d/step)
		}
	}
	return step
}

// appendLevels codes x, or gives up at the first sample that is more than
// tolerance steps from a level.
func appendLevels(dst []byte, x []float32, base, step, tolerance float64) ([]byte, bool) {
	dst = le.AppendUint64(le.AppendUint64(dst, math.Float64bits(base)), math.Float64bits(step))
	// Adding 2^52 rounds to a whole number, and leaves that in the low bits.
	const rounder = 1 << 52
	scale, last := 1/step, int64(0)
	dst = slices.Grow(dst, len(x)*binary.MaxVarintLen64)
	for len(x) > 0 {
		var n int
		n, last = vec.SmallSteps(dst[len(dst):cap(dst)], x, base, scale, last)
		// This is the general case. It takes a flank or a gap of a signal on a grid, and all of any other.
		for dst, x = dst[:len(dst)+n], x[n:]; len(x) > 0; {
			v := x[0]
			x = x[1:]
			// The conversion forbids a fused multiply-add, which only some processors make.
			exact := float64((float64(v) - base) * scale)
			rounded := exact + rounder
			if off := exact - (rounded - rounder); !(off <= tolerance && off >= -tolerance) {
				if present(v) {
					return nil, false
				}
				dst = append(dst, 0)
				continue
			}
			level := int64(math.Float64bits(rounded) - math.Float64bits(rounder))
			d := level - last
			code := uint64(d<<1^d>>63) + 1
			if dst, last = binary.AppendUvarint(dst, code), level; code < 0x80 && tolerance == gridTolerance {
				break
			}
		}
	}
	return dst, true
}

// decodeLevels fills x from the start of src and returns the rest of src.
func decodeLevels(x []float32, src []byte) (rest []byte, ok bool) {
	if len(src) < 16 {
		return nil, false
	}
	base, step := math.Float64frombits(le.Uint64(src)), math.Float64frombits(le.Uint64(src[8:]))
	at, level := 16, int64(0)
	for i := range x {
		code, n := binary.Uvarint(src[at:])
		if n <= 0 {
			return nil, false
		}
		at += n
		if code == 0 {
			x[i] = missing
			continue
		}
		code--
		level += int64(code>>1) ^ -int64(code&1)
		x[i] = float32(base + float64(float64(level)*step))
	}
	return src[at:], true
}

var missing = float32(math.NaN())
