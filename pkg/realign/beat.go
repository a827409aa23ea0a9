package realign

import (
	"math"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// before is the part of a beat that precedes its R peak.
	before = 0.25
	// A beat lasts from the refractory period to as much as a window holds.
	minSeconds = 0.2
	maxSeconds = dsp.ReachSeconds / (1 - before)
	// loneSeconds is the length of a beat that has no neighbour.
	loneSeconds = 0.8
)

// Beat returns the first lead from a quarter of an RR interval before the
// given beat to three quarters after it, sharing the window's memory. The
// interval is the one that follows the beat or, at a gap or the end of the
// recording, the one before it; it is kept between 0.2 s and 2.67 s.
func Beat(w dsp.Window, t ecg.Timeline, beat int) []float32 {
	samples := min(max(intervalSeconds(t, beat), minSeconds), maxSeconds) * w.Hz
	x := w.Leads[0]
	start := w.Centre - int(math.Round(before*samples))
	end := w.Centre + int(math.Round((1-before)*samples)) + 1
	return x[max(start, 0):min(end, len(x))]
}

func intervalSeconds(t ecg.Timeline, beat int) float64 {
	for _, i := range [...]int{beat, beat - 1} {
		if i >= 0 && i+1 < len(t.Beats) && !t.Broken(t.Beats[i], t.Beats[i+1]) {
			return t.Seconds(t.Beats[i+1] - t.Beats[i])
		}
	}
	return loneSeconds
}
