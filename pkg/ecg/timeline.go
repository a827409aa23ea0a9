package ecg

import (
	"math"
	"slices"
	"sort"
)

// A Span is the samples from Start up to, but not including, End.
type Span struct {
	Start int64 `json:"start"`
	End   int64 `json:"end"`
}

// A Gap is a stretch in which no lead can be read.
type Gap struct {
	Span
	// Cause is "missing", "flat", "clipped" or "noise".
	Cause string `json:"cause"`
}

// A Timeline says where the beats of a recording are. It has no room for
// labels, so a reference label cannot reach the pipeline through it.
type Timeline struct {
	Hz float64
	// Samples is the length of the recording.
	Samples int64
	// Beats rise strictly.
	Beats []int64
	// Gaps are in order and do not overlap.
	Gaps []Gap
}

// Seconds converts a position or a length in samples.
func (t Timeline) Seconds(sample int64) float64 { return float64(sample) / t.Hz }

// Index returns the number of the beat at exactly this sample.
func (t Timeline) Index(sample int64) (int, bool) { return slices.BinarySearch(t.Beats, sample) }

// Broken reports whether a gap lies between two positions.
func (t Timeline) Broken(from, to int64) bool {
	i := sort.Search(len(t.Gaps), func(i int) bool { return t.Gaps[i].End > from })
	return i < len(t.Gaps) && t.Gaps[i].Start < to
}

// RRSeconds returns, for each beat, the time since the beat before it. It is
// NaN for the first beat and wherever a gap lies between the two.
func (t Timeline) RRSeconds() []float64 {
	rr := make([]float64, len(t.Beats))
	for i, b := range t.Beats {
		if i == 0 || t.Broken(t.Beats[i-1], b) {
			rr[i] = math.NaN()
		} else {
			rr[i] = t.Seconds(b - t.Beats[i-1])
		}
	}
	return rr
}
