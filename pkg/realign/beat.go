package realign

import (
	"cmp"
	"math"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// leadIn is the part of an RR interval that belongs to the beat at its end.
	leadIn = 0.25
	// An interval counts as no shorter than the refractory period, and no
	// longer than a window can hold.
	minSeconds = 0.2
	maxSeconds = dsp.ReachSeconds / (1 - leadIn)
	// loneSeconds stands for the intervals of a beat that has no neighbour.
	loneSeconds = 0.8
)

// Intervals are the RR intervals on the two sides of a beat.
type Intervals struct{ BeforeSeconds, AfterSeconds float64 }

// Around returns the intervals of a beat. At a gap or an end of the recording,
// the one that is known stands for both.
func Around(t ecg.Timeline, beat int) Intervals {
	after := func(i int) float64 {
		if i < 0 || i+1 >= len(t.Beats) || t.Broken(t.Beats[i], t.Beats[i+1]) {
			return 0
		}
		return t.Seconds(t.Beats[i+1] - t.Beats[i])
	}
	return Intervals{cmp.Or(after(beat-1), after(beat), loneSeconds), cmp.Or(after(beat), after(beat-1), loneSeconds)}
}

// Cut returns the first lead over the last quarter of the interval before the
// beat and the first three quarters of the one after, so that each beat ends
// where the next begins. Either interval counts as 0.2 s to 2.67 s. The result
// shares the window's memory.
func (rr Intervals) Cut(w dsp.Window) []float32 {
	samples := func(part, seconds float64) int {
		return int(math.Round(part * min(max(seconds, minSeconds), maxSeconds) * w.Hz))
	}
	x := w.Leads[0]
	start, end := w.Centre-samples(leadIn, rr.BeforeSeconds), w.Centre+samples(1-leadIn, rr.AfterSeconds)+1
	return x[max(start, 0):min(end, len(x))]
}
