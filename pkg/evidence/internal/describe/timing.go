package describe

import (
	"math"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// lags is the number of earlier intervals that each is compared with. Bigeminy repeats
// itself after two, and trigeminy after three; fibrillation never does.
const lags = 4

// The columns of a beat that belong to no lead. Intervals are compared as logarithms.
const (
	knownAt = iota
	intervalAt
	cycleAt
	// The interval against the local cycle, against twice that, and with the next against twice that.
	toCycleAt
	doubledAt
	compensatedAt
	// The least difference from the intervals nearby, and the shares of those that are close and very close.
	nearestAt
	closeAt
	veryCloseAt
	// What the leads say together: see Beats.
	signalAt
	peersAt
	likeLastAt
	likeNextAt
	midwayAt
	elsewhereAt
	repeatAt
	// For each lag: the step on a coarse and a fine scale, and the usual size of such steps in a short and a long stretch.
	stepsAt

	// TimingDim is the number of columns.
	TimingDim = stepsAt + 4*lags
)

// The steps at which a column is half way to its limit.
const coarseKnee, fineKnee = 0.2, 0.03

func (d *Beats) timing(i int) []float32 { return d.block.Timing[i*TimingDim:][:TimingDim] }

func (d *Beats) describeTiming() {
	const cycleReach, nearReach, shortReach, longReach, ln2 = 5, 8, 4, 15, 0.6931
	n := len(d.beats)
	logs, steps := make([]float32, n), make([]float32, n)
	for i, b := range d.beats {
		if b.seconds > 0 {
			logs[i], d.timing(i)[knownAt] = exact.Log(min(b.seconds, 6)), 1
		} else if i > 0 {
			logs[i] = logs[i-1]
		}
	}
	if n > 1 && d.beats[0].seconds == 0 {
		logs[0] = logs[1]
	}
	cycles := beat.MovingMedian(logs, cycleReach)
	for i, own := range logs {
		row, off, next := d.timing(i), own-cycles[i], logs[min(i+1, n-1)]
		row[intervalAt], row[cycleAt] = own, cycles[i]
		row[toCycleAt], row[doubledAt] = exact.Squash(off, coarseKnee), exact.Squash(off-ln2, coarseKnee)
		row[compensatedAt] = exact.Squash(vec.Abs(off+next-cycles[i]), coarseKnee)
		from, to := max(i-nearReach, 0), min(i+nearReach+1, n)
		nearest, near, veryNear := closest(logs[from:to], i-from)
		row[nearestAt], row[closeAt], row[veryCloseAt] = exact.Squash(nearest, fineKnee), float32(near)/float32(to-from), float32(veryNear)/float32(to-from)
	}
	for lag := 1; lag <= lags; lag++ {
		at := stepsAt + 4*(lag-1)
		for i, own := range logs {
			other := i - lag
			if other < 0 {
				other = min(i+lag, n-1)
			}
			steps[i] = exact.Squash(vec.Abs(own-logs[other]), fineKnee)
			d.timing(i)[at], d.timing(i)[at+1] = exact.Squash(own-logs[other], coarseKnee), steps[i]
		}
		for k, reach := range [...]int{shortReach, longReach} {
			for i, usual := range beat.MovingMedian(steps, reach) {
				d.timing(i)[at+2+k] = usual
			}
		}
	}
}

// closest counts the others that are close to one of the logs, and those that are very close.
// It also returns the difference of the nearest of them, or 1.
func closest(logs []float32, own int) (nearest float32, near, veryNear uint32) {
	// The bits of magnitudes compare as they do, and without a branch that could not be predicted.
	limit, fineLimit := math.Float32bits(2*fineKnee), math.Float32bits(fineKnee*2/3)
	least, centre := limit, logs[own]
	for _, others := range [...][]float32{logs[:own], logs[own+1:]} {
		for _, v := range others {
			apart := math.Float32bits(vec.Abs(v - centre))
			least, near, veryNear = min(least, apart), near+(apart-limit)>>31, veryNear+(apart-fineLimit)>>31
		}
	}
	if near == 0 {
		return 1, 0, 0
	}
	return math.Float32frombits(least), near, veryNear
}
