package clock

import (
	"math"
	"slices"
)

// A level is the least delay of the latest rows.
type level struct {
	known bool
	// lows has the least delay in each of the last windows, the latest first.
	lows [3]float64
	// kept changes only when the delay has clearly moved, so that the errors in
	// the lengths of many gaps do not add up.
	kept float64
	// floor is the level that a fall is measured from.
	floor float64

	// The present window.
	rows       int
	low, since float64
}

func (l *level) start(low float64) {
	*l = level{known: true, lows: [3]float64{low, low, low}, kept: low, floor: low, low: math.Inf(1), since: math.Inf(-1)}
}

// highest is the level with any brief dip left out, as stamps that stick make.
func (l *level) highest() float64 { return slices.Max(l.lows[:]) }

// recentLevel is the best estimate of the level.
func (f *Follower) recentLevel() float64 {
	l := &f.level
	low := l.lows[0]
	if low < l.highest()-f.least {
		low = l.highest()
	}
	if math.Abs(low-l.kept) > min(f.least/2, max(f.jitter/2, 0.25/f.Hz)) {
		l.kept = low
	}
	return l.kept
}

// track takes in the least delay of the n rows that have just been passed. A
// window stays open while its rows are late, or its stamps stand still.
func (f *Follower) track(low float64, n int) {
	l, now := &f.level, f.Rows[f.at-1].Time
	l.low, l.rows = min(l.low, low), l.rows+n
	if low < l.floor-max(f.least, f.jitter, 2/f.Hz) {
		f.breaks, l.floor = f.breaks+1, low
	}
	if l.rows < f.window || f.at <= f.caughtUp || (now-l.since)*f.Hz < float64(l.rows)/2 {
		return
	}
	l.lows, l.floor = [3]float64{l.low, l.lows[0], l.lows[1]}, l.low
	l.low, l.rows, l.since = math.Inf(1), 0, now
}
