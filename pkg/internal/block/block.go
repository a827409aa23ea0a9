// Package block reads a recording as overlapping blocks of a fixed size, so
// that a filter is a plain function of slices and its result does not depend
// on how many samples each read returns.
package block

import (
	"errors"
	"io"
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Scanner steps through the blocks of a recording.
type Scanner struct {
	// Start is the sample number of the block's first sample, and Len the
	// number of its samples that the recording has.
	Start int64
	Len   int

	r            ecg.Reader
	size, margin int
	leads        [][]float32 // the latest block
	held         int         // how much of each lead is filled, padding at the end aside
	tail         [][]float32
	err          error
}

// NewScanner returns a Scanner of blocks of size samples.
func NewScanner(r ecg.Reader, size, margin int) *Scanner {
	leads := len(r.Recording().Leads)
	s := &Scanner{
		leads: ecg.NewBuffer(leads, margin), tail: make([][]float32, leads),
		r: r, size: size, margin: margin, held: margin,
	}
	for _, x := range s.leads {
		pad(x)
	}
	return s
}

// Next moves to the next block, and returns its memory: for each lead a margin, the block and
// another margin. What lies outside the recording is NaN. It reuses the memory of any earlier
// block, unless that is nil, and leaves the others as they are. Callers must not change the latest.
// It returns io.EOF after the last block, when Start is the length of the recording.
func (s *Scanner) Next(reuse [][]float32) ([][]float32, error) {
	if reuse == nil {
		reuse = ecg.NewBuffer(len(s.tail), s.size+2*s.margin)
	}
	return reuse, s.next(reuse)
}

func (s *Scanner) next(leads [][]float32) error {
	done := 0
	if s.Len > 0 {
		done, s.Start, s.Len = s.size, s.Start+int64(s.Len), 0
	}
	for l, x := range s.leads {
		copy(leads[l], x[done:])
	}
	s.leads, s.held = leads, s.held-done
	for s.err == nil && s.held < s.size+2*s.margin {
		for l, x := range s.leads {
			s.tail[l] = x[s.held:]
		}
		var n int
		n, s.err = s.r.Read(s.tail)
		s.held += n
	}
	if s.err != nil && (!errors.Is(s.err, io.EOF) || s.held <= s.margin) {
		return s.err
	}
	for _, x := range s.leads {
		pad(x[s.held:])
	}
	s.Len = min(s.size, s.held-s.margin)
	return nil
}

func pad(x []float32) {
	for i := range x {
		x[i] = float32(math.NaN())
	}
}
