package beat

import (
	"math"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

const (
	// An interval beyond these limits says no more than one at them.
	shortestRRSeconds, longestRRSeconds = 0.15, 3
	// An interval that a gap or an end hides is the mean of those within
	// fillReachBeats, or else defaultRRSeconds, which is 75 a minute.
	fillReachBeats, defaultRRSeconds = 4, 0.8
	// cycleReachBeats on each side outnumber a short run, yet follow the rate.
	cycleReachBeats = 8
)

// RR holds the intervals between a record's beats. All logarithms are natural
// ones of seconds, so that a difference is the logarithm of a ratio.
type RR struct {
	// Seconds and Log have an entry more than there are beats: entry i comes
	// before beat i, and entry i+1 after it. None is unknown.
	Seconds, Log []float32
	// LogCycle is the local length of a heart cycle. It is a median of the means
	// of successive intervals, which an early beat and its pause hardly move.
	LogCycle []float32
}

func newRR(t ecg.Timeline) RR {
	known := append(t.RRSeconds(), math.NaN())
	r := RR{Seconds: make([]float32, len(known))}
	for i, v := range known {
		if math.IsNaN(v) {
			v = exact.MeanKnown(known[max(i-fillReachBeats, 0):min(i+fillReachBeats+1, len(known))], defaultRRSeconds)
		}
		r.Seconds[i] = float32(max(shortestRRSeconds, min(v, longestRRSeconds)))
	}
	r.Log = Series(len(known), func(i int) float32 { return exact.Log(r.Seconds[i]) })
	r.LogCycle = MovingMedian(Series(len(t.Beats), func(i int) float32 { return exact.Log(r.pairSeconds(i)) }), cycleReachBeats)
	return r
}

// pairSeconds is the mean of the intervals before and after a beat.
func (r *RR) pairSeconds(i int) float32 { return (r.Seconds[i] + r.Seconds[i+1]) / 2 }

// notEarly is near 1 unless a beat comes earlier than the cycle by over limitLog.
func (r *RR) notEarly(i int, limitLog float32) float32 {
	return within(min(r.Log[i]-r.LogCycle[i], 0), limitLog)
}

// LogMedianCycle returns the median length of a cycle over a record with beats.
func (r *RR) LogMedianCycle() float32 {
	return exact.Log(Quantile(len(r.LogCycle), 0.5, r.pairSeconds))
}

// Irregularity returns, for each beat of a record with beats, the local median
// of how much the logarithms of successive intervals differ.
func (r *RR) Irregularity() []float32 {
	return MovingMedian(Series(len(r.LogCycle), func(i int) float32 { return vec.Abs(r.Log[i+1] - r.Log[i]) }), cycleReachBeats)
}

// LogSinus returns, for each beat, a mean of the last few intervals between two
// sinus beats, and one of such intervals on both sides; usual is the Record's.
// Where ectopic beats are many, these tell what is early better than the cycle does.
func (r *RR) LogSinus(usual []float32) (recent, bothSides []float32) {
	const (
		// An interval is a sinus one unless it is this much shorter or longer than the cycle.
		earlyLog, lateLog = 0.12, 0.25
		// leastWeight lets any interval count a little where none is a sinus one.
		leastWeight = 1e-3
		// Each beat keeps this share of a mean, which so spans about 2 or 7 beats.
		recentKeep, sidesKeep = 0.5, 0.85
		// The cycle counts for this many intervals, and takes over in a long run.
		recentCycleWeight, sidesCycleWeight = 0.02, 0.05
	)
	n := len(usual)
	sinus := func(i int) float32 { return usual[i] * r.notEarly(i, earlyLog) }
	weights := Series(n, func(i int) float32 {
		return float32(sinus(i)*sinus(max(i-1, 0))*within(max(r.Log[i]-r.LogCycle[i], 0), lateLog)) + leastWeight
	})
	recent, bothSides = make([]float32, n), make([]float32, n)
	var latest, before, after exponentialMean
	for i := range n {
		recent[i], bothSides[i] = latest.with(r.LogCycle[i], recentCycleWeight), before.with(r.LogCycle[i], sidesCycleWeight)
		latest.add(r.Log[i], weights[i], recentKeep)
		before.add(r.Log[i], weights[i], sidesKeep)
	}
	for i := n - 1; i >= 0; i-- {
		bothSides[i] = (bothSides[i] + after.with(r.LogCycle[i], sidesCycleWeight)) / 2
		after.add(r.Log[i], weights[i], sidesKeep)
	}
	return recent, bothSides
}

// An exponentialMean is a weighted mean in which older values count less.
type exponentialMean struct{ sum, weight float32 }

func (m *exponentialMean) add(value, weight, keep float32) {
	m.sum, m.weight = float32(keep*m.sum)+float32(weight*value), float32(keep*m.weight)+weight
}

// with returns the mean, with one more value of a small weight.
func (m *exponentialMean) with(value, weight float32) float32 {
	return (m.sum + float32(weight*value)) / (m.weight + weight)
}
