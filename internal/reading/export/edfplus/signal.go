package edfplus

import (
	"cmp"
	"math"
	"strconv"
)

// The widths of a signal's label, and of a number or a unit.
const (
	LabelBytes = 16
	fieldBytes = 8
)

// A Signal describes a channel. Its texts are printable ASCII.
type Signal struct {
	Label, Unit string
	Range
}

// A Range gives the stored numbers their values, which are (stored + Offset) / Gain.
type Range struct {
	Gain     float64
	Offset   int64
	Min, Max int16
}

// NewRange returns a range with this gain that holds the values from low to high, and
// whose limits the header can state exactly. It is as wide as 16 bits allow, if it exists.
func NewRange(low, high, gain float64) (r Range, ok bool) {
	const levels = math.MaxUint16
	first, last := int64(math.Round(low*gain)), int64(math.Round(high*gain))
	spare := levels - (last - first)
	if spare < 0 {
		return r, false
	}
	bottom, ok := nextStatable(first-spare/2, first, gain)
	if !ok {
		bottom, ok = nextStatable(first-spare/2, first-spare, gain)
	}
	if !ok {
		return r, false
	}
	top, ok := nextStatable(bottom+levels, last, gain)
	offset := bottom - math.MinInt16
	return Range{gain, offset, math.MinInt16, int16(top - offset)}, ok && top > bottom
}

// nextStatable returns the first level, on the way from one to another, whose value fits its field.
func nextStatable(from, to int64, gain float64) (level int64, ok bool) {
	for level = from; len(physical(level, gain)) > fieldBytes; level += int64(cmp.Compare(to, from)) {
		if level == to {
			return 0, false
		}
	}
	return level, true
}

func physical(level int64, gain float64) string {
	// Twelve digits drop the error of the division, and none of a value that is short enough.
	v, _ := strconv.ParseFloat(strconv.FormatFloat(float64(level)/gain, 'e', 11, 64), 64)
	return strconv.FormatFloat(v, 'f', -1, 64)
}
