package edfplus

import (
	"cmp"
	"math"
	"slices"
)

const (
	// micro is the number of microseconds in a second. The header has room
	// for no finer part of a record's duration.
	micro = 1_000_000
	// maxSignalBytes leaves a fifth of the 61,440 bytes that a data record may have to the annotations.
	maxSignalBytes = 48 << 10
	// From 10 s on, a duration would lose a decimal.
	shortestSeconds, longestSeconds = 0.5, 9.99
)

// A Layout cuts a recording into data records.
type Layout struct {
	// Samples is the length of the recording, and PerRecord that of a data record.
	Samples, PerRecord int64
	micros             int64 // in a data record
}

// NewLayout returns the layout that keeps the rate best. Of several that do, it
// prefers one that needs no padding, and then records of about a second.
func NewLayout(hz float64, samples int64, signals int) Layout {
	most := max(1, min(int64(hz*longestSeconds), int64(maxSignalBytes/2/signals)))
	var all []Layout
	for n := max(1, min(int64(hz*shortestSeconds), most/2)); n <= most; n++ {
		all = append(all, Layout{samples, n, int64(math.Round(float64(n) * micro / hz))})
	}
	return slices.MinFunc(all, func(a, b Layout) int {
		return cmp.Or(
			cmp.Compare(a.rateError(hz), b.rateError(hz)),
			cmp.Compare(min(a.Padding(), 1), min(b.Padding(), 1)),
			cmp.Compare(max(a.micros-micro, micro-a.micros), max(b.micros-micro, micro-b.micros)),
		)
	})
}

// rateError returns how far the rate is from hz, as a share of it. All errors
// that are too small to matter count the same, and only none is better.
func (l Layout) rateError(hz float64) float64 {
	const rounding, mostSamplesAstray = 1e-14, 0.01
	share, harmless := math.Abs(l.Hz()/hz-1), min(1e-8, mostSamplesAstray/float64(l.Samples))
	// A reader may take a duration that is all but that of a whole rate for a rounded one.
	if whole := math.Round(hz); l.Hz() != whole && math.Abs(float64(l.PerRecord)*micro/whole-float64(l.micros)) <= 1 {
		return 1 + share
	}
	if share < rounding {
		return 0
	}
	return max(share, harmless)
}

// Hz returns the rate that the file states.
func (l Layout) Hz() float64 { return float64(l.PerRecord) * micro / float64(l.micros) }

// Records returns the number of data records.
func (l Layout) Records() int64 { return (l.Samples + l.PerRecord - 1) / l.PerRecord }

// Padding returns the number of samples that fill the last data record.
func (l Layout) Padding() int64 { return l.Records()*l.PerRecord - l.Samples }

// microsAt returns the time of a sample at the stated rate, so that no annotation drifts from
// the signal. It rounds up, for the readers that cut off the fraction of a sample.
func (l Layout) microsAt(sample int64) int64 {
	return (sample*l.micros + l.PerRecord - 1) / l.PerRecord
}
