// This file is frozen: stored auto models rely on every bit that it
// computes. The feature sets use rr.go, which works in logarithms and across blocks.

package beat

import "github.com/keybeat/keybeat/pkg/ecg"

// measureRR sets the block's intervals. One that is unknown, at an end or
// across a gap, takes the median of those near it.
func (b *BlockV1) measureRR(t ecg.Timeline) {
	n := b.Beats
	rr := make([]float32, n+1)
	for k := range rr {
		rr[k] = Absent
		if i := b.First + k; i > 0 && i < len(t.Beats) && !t.Broken(t.Beats[i-1], t.Beats[i]) {
			rr[k] = float32(min(t.Seconds(t.Beats[i]-t.Beats[i-1]), longestRRSeconds))
		}
	}
	for k, median := range MovingQuantile(rr, cycleReachBeats, 0.5) {
		rr[k] = Or(rr[k], Or(median, defaultRRSeconds))
	}
	b.Pre, b.Post = rr[:n], rr[1:]
	pairs := make([]float32, n)
	for i := range pairs {
		pairs[i] = (b.Pre[i] + b.Post[i]) / 2
	}
	b.Cycle = MovingQuantile(pairs, cycleReachBeats, 0.5)
	for i := range pairs {
		b.Cycle[i] = Or(b.Cycle[i], pairs[i])
	}
}
