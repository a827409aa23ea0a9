package export

import (
	"context"
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// maxWindows bounds the memory for a lead. A window lasts a second unless there would be more.
	maxWindows = 1 << 16
	// A hole shorter than briefSeconds hides no beat. Such holes are listed
	// together while they are within nearSeconds of each other.
	briefSeconds, nearSeconds = 0.05, 1
)

// A lead is one signal, with what the first reading has found in it.
type lead struct {
	name       string
	calibrated bool
	// windows has the range of each stretch that holds a sample.
	windows []window
	// holes are the runs of missing samples, and pitted the stretches with brief ones.
	holes, pitted []ecg.Span
	// open is the run of missing samples that the survey met last.
	open ecg.Span
}

type window struct {
	ecg.Span
	low, high float32
}

// survey fills in the leads.
func (r *record) survey(ctx context.Context) error {
	size := max(int64(math.Ceil(r.Hz)), r.Samples/maxWindows)
	err := r.chunks(ctx, r.Samples, size, 0, func(leads [][]float32, origin int64, stretch ecg.Span) error {
		for i, x := range leads {
			for at := stretch.Start; at < stretch.End; at += size {
				r.leads[i].measure(x[at-origin:min(at+size, stretch.End)-origin], at, r.Hz)
			}
		}
		return nil
	})
	for _, l := range r.leads {
		l.closeHole(r.Hz)
	}
	return err
}

// measure takes in the window x, which starts at the sample start.
func (l *lead) measure(x []float32, start int64, hz float64) {
	low, high := float32(math.MaxFloat32), float32(-math.MaxFloat32)
	for i, v := range x {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
		if at := start + int64(i); missing(v) {
			if l.open.End != at {
				l.closeHole(hz)
				l.open.Start = at
			}
			l.open.End = at + 1
		}
	}
	if low <= high {
		l.windows = append(l.windows, window{ecg.Span{Start: start, End: start + int64(len(x))}, low, high})
	}
}

func (l *lead) closeHole(hz float64) {
	switch length := l.open.End - l.open.Start; {
	case float64(length) >= briefSeconds*hz:
		l.holes = append(l.holes, l.open)
	case length > 0:
		l.pitted = appendJoined(l.pitted, l.open, int64(nearSeconds*hz))
	}
}

// appendJoined appends s, or extends the last span to it if that ends within reach of it.
func appendJoined(spans []ecg.Span, s ecg.Span, reach int64) []ecg.Span {
	if n := len(spans); n > 0 && s.Start-spans[n-1].End <= reach {
		spans[n-1].End = s.End
		return spans
	}
	return append(spans, s)
}

func missing(v float32) bool { return v != v }
