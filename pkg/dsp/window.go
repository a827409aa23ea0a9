package dsp

import (
	"errors"
	"io"
	"math"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// ReachSeconds is how far a Window extends on each side of its beat.
const ReachSeconds = 2.0

// A Window is the signal around one beat. It holds no NaN: missing samples,
// and those beyond either end of the recording, read as 0, which is the
// baseline of a cleaned signal.
type Window struct {
	Hz float64
	// Leads holds 2*Centre+1 samples of each lead; the beat is at Centre.
	Leads  [][]float32
	Centre int
}

// At interpolates a lead linearly at a time relative to the beat. A time
// beyond the window gives the sample at its edge.
func (w Window) At(lead int, seconds float64) float32 {
	x := w.Leads[lead]
	at := float64(w.Centre) + float64(seconds*w.Hz)
	if !(at > 0) {
		return x[0]
	}
	if at >= float64(len(x)-1) {
		return x[len(x)-1]
	}
	i := int(at)
	// The conversions forbid fused multiply-adds, which only some processors make.
	return x[i] + float32(float32(at-float64(i))*(x[i+1]-x[i]))
}

// Sample fills dst with a lead at startSeconds, startSeconds+stepSeconds, and so on.
func (w Window) Sample(dst []float32, lead int, startSeconds, stepSeconds float64) {
	if vec.Interpolate(dst, w.Leads[lead], 0, &vec.Grid{Start: startSeconds, Step: stepSeconds, Origin: float64(w.Centre), Hz: w.Hz}) {
		return
	}
	for i := range dst {
		dst[i] = w.At(lead, startSeconds+float64(float64(i)*stepSeconds))
	}
}

// cutChunk is the number of samples per lead that Cut reads at a time.
const cutChunk = 1 << 15

// Cut reads r to its end and calls visit once for each beat, in order. The
// beats must rise. The window's memory is reused after visit returns, and
// visit must not change it.
func Cut(r ecg.Reader, beats []int64, visit func(beat int, w Window)) error {
	rec := r.Recording()
	reach := int(math.Ceil(ReachSeconds * rec.Hz))
	width := 2*reach + 1
	buf := ecg.NewBuffer(len(rec.Leads), width+cutChunk)
	tail := make([][]float32, len(buf))
	w := Window{Hz: rec.Hz, Leads: make([][]float32, len(buf)), Centre: reach}

	first, held := int64(-reach), reach // buf[l][0] is sample first; held samples are valid
	next, ended := 0, false
	for !ended || next < len(beats) {
		for l := range buf {
			tail[l] = buf[l][held:]
		}
		n := 0
		if !ended {
			var err error
			if n, err = r.Read(tail); err != nil && !errors.Is(err, io.EOF) {
				return err
			}
			ended = errors.Is(err, io.EOF)
		}
		for _, x := range tail {
			zeroMissing(x[:n])
			if ended {
				clear(x[n:])
			}
		}
		if held += n; ended {
			held = len(buf[0])
		}
		for ; next < len(beats) && beats[next]+int64(reach) < first+int64(held); next++ {
			at := int(beats[next]-first) - reach
			for l := range buf {
				w.Leads[l] = buf[l][at : at+width]
			}
			visit(next, w)
		}
		if held == len(buf[0]) {
			for l := range buf {
				copy(buf[l], buf[l][cutChunk:])
			}
			first, held = first+cutChunk, width
		}
	}
	return nil
}

func zeroMissing(x []float32) {
	if len(x) == 0 {
		return
	}
	if _, _, finite := vec.Range(x); finite {
		return
	}
	for i, v := range x {
		if math.IsNaN(float64(v)) {
			x[i] = 0
		}
	}
}
