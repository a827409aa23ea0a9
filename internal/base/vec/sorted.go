package vec

import (
	"math"
	"slices"
)

// A Sorted holds values in order, and as many +Inf after them as fill its room.
// None of them may be NaN or have a sign bit.
type Sorted struct {
	// values has an -Inf before the room and an +Inf after it. The assembly writes into spare.
	values, spare []float32
}

// NewSorted returns a Sorted that holds only +Inf, at least so many times.
func NewSorted(room int) Sorted {
	values := slices.Repeat([]float32{float32(math.Inf(1))}, (room+lanes-1)/lanes*lanes+2)
	values[0] = float32(math.Inf(-1))
	return Sorted{values, slices.Clone(values)}
}

// At returns the value that has so many others before it.
func (s *Sorted) At(rank int) float32 { return s.values[1+rank] }

// Replace takes out one value that s holds, and puts in another.
func (s *Sorted) Replace(out, in float32) {
	x := s.values[1 : len(s.values)-1]
	if useAsm {
		replaceAsm(s.spare[1:][:len(x)], s.values, out, in)
		s.values, s.spare = s.spare, s.values
		return
	}
	from, to := countBelow(x, out), countBelow(x, in)
	if to > from {
		to--
		copy(x[from:to], x[from+1:])
	} else {
		copy(x[to+1:], x[to:from])
	}
	x[to] = in
}

// countBelow counts the sorted values below v. It compares their bits, without a
// branch for the processor to mispredict.
func countBelow(sorted []float32, v float32) int {
	at, bits := 0, int(math.Float32bits(v))
	for n := len(sorted); n > 0; n /= 2 {
		below := (int(math.Float32bits(sorted[at+(n-1)/2])) - bits) >> 31
		at += (n + 1) / 2 & below
	}
	return at
}
