package clock

import (
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Witness describes a second clock, which is asked where the first one jumps.
type Witness struct {
	// Wall says that it shows the time of day, and the first clock does not.
	Wall bool
	// Counted says that it may have been worked out from the row number, so that
	// it would not show a gap.
	Counted bool
}

// cross decides what a long or backward step before row i means, and returns
// the number of missing samples.
func (f *Follower) cross(i int, step float64) int64 {
	line := f.Rows[i].Line
	var shift float64
	switch {
	case f.setBack(step):
		shift = f.lowest(i, f.window) - f.recentLevel()
		if shift > -1 {
			return 0 // stamps that were ahead for a while
		}
	case step < 0:
		if f.jitter == 0 {
			f.disorder.Add(line)
			f.breaks++
		}
		return 0
	default:
		if shift = f.rise(i); shift <= 0 {
			return 0
		}
	}
	lost, measured := f.lost(i, shift)
	missing, whole := f.samplesIn(lost)
	if measured && missing > 0 {
		f.gaps.Add(line)
	}
	if size := int64(f.packet); size > 0 && !f.apart && min(missing%size, size-missing%size) > 1 {
		f.partPackets++
	}
	f.first += missing
	if !whole || lost != shift {
		f.breaks++
	}
	if moved := shift - float64(missing)/f.Hz; lost != shift {
		f.level.start(f.recentLevel() + moved)
		f.drift.restart()
	} else {
		missing -= f.shareWithBacklog(i, missing)
	}
	return missing
}

// shareWithBacklog sets a part of a gap aside if a backlog arrives at row i, and
// returns it. A full buffer loses either its oldest samples or its newest, and no
// stamp tells which, so no beat interval may span either end of the backlog.
func (f *Follower) shareWithBacklog(i int, missing int64) int64 {
	const shareSeconds, shortestSeconds = 0.06, 0.5
	end, level := i, f.recentLevel()+f.least+f.jitter
	for end < i+f.reach && f.has(end+1) && (f.delay(end) > level || end > i && f.step(end)*f.Hz < 0.75) {
		end++
	}
	share := int64(f.rows(shareSeconds))
	if end-i < 2*f.burst+f.rows(shortestSeconds) || end == i+f.reach || !f.has(end+1) || missing < 2*share {
		return 0
	}
	f.caughtUp, f.owed = end, share
	return share
}

// samplesIn returns the length of a gap, and whether it is a few whole packets
// and so is known more exactly than the stamps tell it.
func (f *Follower) samplesIn(seconds float64) (n int64, whole bool) {
	const longestSure = 10 // seconds, over which an error of the rate is no packet
	samples := float64(seconds * f.Hz)
	if size := float64(f.packet); f.jitter > 0 && size > 0 {
		rounded := float64(math.Round(samples/size) * size)
		if off := math.Abs(samples-rounded) / f.Hz; off <= f.jitter || seconds < longestSure && off <= 3*f.jitter {
			return int64(rounded), seconds < longestSure
		}
	}
	return int64(math.Round(samples)), false
}

const (
	hour = 3600
	// unknownSeconds stands for a gap that no clock has measured. No beat interval may span one.
	unknownSeconds = 1
)

// lost returns how much time has passed unrecorded where the least delay shifts
// at row i, and whether a clock has measured that.
func (f *Follower) lost(i int, shift float64) (seconds float64, measured bool) {
	line, doubt := f.Rows[i].Line, f.least+f.jitter
	possible := func(shift float64) bool { return shift > -1 && shift < ecg.MaxDuration.Seconds() }
	if other, ok := f.otherShift(i, shift); ok && possible(other) {
		// Clocks that differ by quarters of an hour are in different time zones.
		apart := math.Abs(shift - other)
		zoned := apart > 450 && math.Abs(math.Remainder(apart, 900)) < 1+doubt
		still := math.Abs(other) < 0.1+doubt
		var overruled bool
		switch {
		case !possible(shift):
			overruled = !still || !f.Other.Counted || zoned
		case zoned:
			overruled = other < shift && (!f.Other.Counted || !still || f.Local && f.onTheHour(i))
		case still:
			overruled = !f.Other.Counted
		default:
			overruled = f.Other.Wall
		}
		if overruled {
			if f.overruled.Add(line); still {
				return 0, true
			}
			return max(0, other), true
		}
	}
	switch anHour := f.Local && math.Abs(math.Abs(shift)-hour) <= doubt+f.quantum; {
	case anHour && shift < 0:
		f.summerEnds.Add(line)
		return 0, true
	case anHour && f.onTheHour(i):
		f.summerStarts.Add(line)
		return 0, true
	case shift < 0:
		f.restarts.Add(line)
	case !possible(shift):
		f.setAhead.Add(line)
	default:
		return shift, true
	}
	return unknownSeconds, false
}

// onTheHour reports whether the jump before row i is at a whole hour.
func (f *Follower) onTheHour(i int) bool {
	return math.Abs(math.Remainder(f.Rows[i].Time, hour)) <= 1+f.jitter+float64(f.packet)/f.Hz
}

// otherShift returns the shift of the second clock at row i, if there is one
// and it does not agree with that of the first.
func (f *Follower) otherShift(i int, shift float64) (other float64, differs bool) {
	// A coarse or late clock can be out by this much without being wrong.
	const agreeSeconds, lookSeconds = 2, 4
	if math.Abs(shift) < agreeSeconds && shift > 0 {
		return 0, false
	}
	n := max(f.rows(lookSeconds), f.window)
	after := f.leastOffset(i, +1, n)
	change := after - f.leastOffset(i-1, -1, n)
	// A computer's clock jumps at a stall, which may be some way before the loss.
	earlier := after - f.leastOffset(max(0, i-f.reach), +1, min(n, i))
	if math.IsNaN(change) || math.IsInf(change, 0) || shift > 0 && min(math.Abs(change), math.Abs(earlier)) < agreeSeconds {
		return 0, false
	}
	return shift + change, true
}

// leastOffset returns the least amount by which the second clock is ahead of the
// first, among n rows in one direction and up to any jump of the first.
func (f *Follower) leastOffset(from, direction, n int) float64 {
	least := math.Inf(1)
	for i := from; n > 0 && i >= 0 && f.has(i); i, n = i+direction, n-1 {
		if i != from && math.Abs(f.Rows[i].Time-f.Rows[i-direction].Time) > 2+2*f.jitter {
			break
		}
		if offset := f.Rows[i].Other - f.Rows[i].Time; offset < least {
			least = offset
		}
	}
	return least
}
