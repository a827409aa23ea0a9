package measure

import (
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// An interval beyond these limits says no more than one at them.
const leastSeconds, mostSeconds = 0.15, 3

// rhythm holds, for each beat, logarithms of intervals in seconds.
type rhythm struct {
	timeline ecg.Timeline
	// seconds and pre have an entry more than there are beats: entry i comes
	// before beat i, and entry i+1 after it.
	seconds, pre []float32
	// cycle is the local length of a heart cycle. It is a median of the means
	// of successive intervals, which an early beat and its pause hardly move.
	cycle []float32
}

func newRhythm(t ecg.Timeline) *rhythm {
	rr := append(t.RRSeconds(), math.NaN())
	r := &rhythm{timeline: t, seconds: make([]float32, len(rr))}
	for i, v := range rr {
		// An interval that a gap or an end hides reads as those near it.
		if math.IsNaN(v) {
			v = MeanKnown(rr[max(i-4, 0):min(i+5, len(rr))], 0.8)
		}
		r.seconds[i] = float32(max(leastSeconds, min(v, mostSeconds)))
	}
	r.pre = series(len(rr), func(i int) float32 { return exact.Log(r.seconds[i]) })
	r.cycle = around(series(len(t.Beats), func(i int) float32 { return exact.Log((r.seconds[i] + r.seconds[i+1]) / 2) }), 8)
	return r
}

// MeanKnown returns the mean of the values that are not NaN, or else fallback.
func MeanKnown(values []float64, fallback float64) float64 {
	sum, n := 0.0, 0
	for _, v := range values {
		if !math.IsNaN(v) {
			sum += v
			n++
		}
	}
	if n == 0 {
		return fallback
	}
	return sum / float64(n)
}

// describe fills in the columns of timing; usual marks the dominant shape.
func (r *rhythm) describe(v ecg.Vectors, usual []float32) {
	n := v.Len()
	recent, sinus := r.sinusIntervals(usual)
	irregular := around(series(n, func(i int) float32 { return vec.Abs(r.pre[i+1] - r.pre[i]) }), 8)
	median := exact.Log(quantile(n, 0.5, func(i int) float32 { return (r.seconds[i] + r.seconds[i+1]) / 2 }))
	// Time runs over a range of 1 in up to half an hour, and of 2.6 in a day.
	length := max(float32(r.timeline.Seconds(r.timeline.Beats[n-1])), 1800)
	perSecond := root4(length/1800) / length
	early := func(ratio, threshold, softness float32) float32 { return saturate((ratio+threshold)/softness) / 3 }

	for i := range n {
		row, pre, post, before := v.Row(i), r.pre[i], r.pre[i+1], max(i-1, 0)
		row[column.Pre], row[column.Post] = pre-r.cycle[i], post-r.cycle[i]
		row[column.Rate], row[column.Cycle] = pre-median, r.cycle[i]-median
		row[column.Step], row[column.Pause] = pre-r.pre[before], post-pre
		row[column.Recent], row[column.Sinus] = pre-recent[i], pre-sinus[i]
		row[column.Early] = early(row[column.Pre], 0.08, 0.08)
		row[column.EarlyRecent] = early(row[column.Recent], 0.12, 0.07)
		row[column.EarlySinus] = early(row[column.Sinus], 0.15, 0.08)
		row[column.Surprise] = 0.7 * saturate(row[column.Recent]/(6*(irregular[i]+0.02)))
		row[column.Irregular] = logLength(float32(irregular[i]*20) + 0.4)
		row[column.PreBefore] = r.pre[before] - r.cycle[before]
		row[column.Crowded] = 2 * (min(r.seconds[i], 0.6) - 0.6)
		row[column.Time] = perSecond * (float32(r.timeline.Seconds(r.timeline.Beats[i])) - float32(length/2))
	}
}

// sinusIntervals returns, for each beat, a mean of the last few intervals
// between two sinus beats, and one of such intervals on both sides. Where
// ectopic beats are many, these tell what is early better than the cycle does.
func (r *rhythm) sinusIntervals(usual []float32) (recent, both []float32) {
	n := len(usual)
	onTime := func(i int) float32 { return usual[i] * below(min(r.pre[i]-r.cycle[i], 0), 0.12) }
	weights := series(n, func(i int) float32 {
		return float32(onTime(i)*onTime(max(i-1, 0))*below(max(r.pre[i]-r.cycle[i], 0), 0.25)) + 1e-3
	})
	recent, both = make([]float32, n), make([]float32, n)
	var quick, slow fading
	for i := range n {
		recent[i], both[i] = quick.mean(r.cycle[i], 0.02), slow.mean(r.cycle[i], 0.05)
		quick.add(r.pre[i], weights[i], 0.5)
		slow.add(r.pre[i], weights[i], 0.85)
	}
	slow = fading{}
	for i := n - 1; i >= 0; i-- {
		both[i] = (both[i] + slow.mean(r.cycle[i], 0.05)) / 2
		slow.add(r.pre[i], weights[i], 0.85)
	}
	return recent, both
}

// fading is a weighted mean that forgets.
type fading struct{ sum, weight float32 }

func (f *fading) add(value, weight, keep float32) {
	f.sum, f.weight = float32(keep*f.sum)+float32(weight*value), float32(keep*f.weight)+weight
}

// mean returns the mean, with one more value of a small weight.
func (f *fading) mean(value, weight float32) float32 {
	return (f.sum + float32(weight*value)) / (f.weight + weight)
}
