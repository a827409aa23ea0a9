package clock

import (
	"math"
	"slices"
)

// dropRepeat drops the rows from i on that have the stamps and the values of
// earlier ones, and reports whether there were any.
func (q *queue) dropRepeat(i int) bool {
	if q.apart && q.drop(i, q.restampedCopy(i)) {
		return true
	} else if q.countedBack {
		return false // packets overlap by their jitter, and in a fill their values agree too
	}
	now, longest := q.Rows[i].Time, 0
	for j := i - 1; j >= max(0, i-q.reach) && q.Rows[j].Time >= now; j-- {
		n := 0
		for j+n < i && q.holds(i+n) && q.Rows[j+n].Time == q.Rows[i+n].Time && q.sameValues(j+n, i+n) {
			n++
		}
		// A match by chance ends anywhere. After a repeat the time has moved on, or else its values leave no doubt.
		if n > longest && (!q.holds(i+n) || q.step(i+n) != 0 || n >= 8 && q.levels(i, i+n) >= 4) && (n >= 4 || n == q.packet || q.apart && q.rising(j+n-1)) {
			longest = n
		}
	}
	// Rounding lets a part of a restamped packet keep its stamps by chance.
	if end := i + longest; q.apart && longest > 0 && longest < q.packet && q.holds(end) && q.Rows[end].Time < q.Rows[i-1].Time {
		return false
	}
	// In a backlog that is stamped back from its arrival, one packet of a fill equals the last.
	if longest >= 4 && q.apart && q.levels(i, i+longest) < 4 && q.stepsBackNear(i, max(longest, q.packet)+1) {
		return false
	}
	return q.drop(i, longest)
}

// dropDuplicates drops the rows from i on that equal the one before, on a clock
// that gives each row a stamp of its own and has no time for them.
func (q *queue) dropDuplicates(i int) bool {
	const most = 8
	n := 0
	for n < most && q.holds(i+n) && q.step(i+n) == 0 && q.sameValues(i+n, i-1) {
		n++
	}
	if n == 0 || !q.rising(i-1) {
		return false
	}
	if q.holds(i + n) {
		// Equal values under a stamp that stands still, or is coarse, are equal by chance.
		if next := float64(q.step(i+n) * q.Hz); math.Abs(next) < 0.5 || next > 1.5 && next < float64(n)+2.5 {
			return false
		}
	}
	return q.drop(i, n)
}

// restampedCopy returns the number of rows from i on that have the values of
// those just before, if the time steps back by about as many. A packet that is
// sent twice and stamped back from its arrival looks like that.
func (q *queue) restampedCopy(i int) int {
	back := 1 - float64(q.step(i)*q.Hz)
	if back > float64(min(i, q.mostWrong())) {
		return 0
	}
	for lag := max(4, int(0.7*back)); lag <= min(i, 4*int(back)); lag++ {
		n := 0
		for n < lag && q.holds(i+n) && q.sameValues(i+n, i+n-lag) {
			n++
		}
		if n == lag && q.levels(i, i+n) >= 4 && !q.matchesBefore(i, lag) {
			return n
		}
	}
	return 0
}

// stepsBackNear reports whether the time steps back by several rows at another
// row within n of row i.
func (q *queue) stepsBackNear(i, n int) bool {
	for j := max(1, i-n); j <= i+n && q.holds(j); j++ {
		if j != i && q.step(j)*q.Hz < -2 {
			return true
		}
	}
	return false
}

// rising reports whether each of the rows up to i has a later stamp than the one before.
func (q *queue) rising(i int) bool {
	const rows = 8
	for j := max(1, i-rows); j <= i; j++ {
		if q.step(j) <= 0 {
			return false
		}
	}
	return true
}

func (q *queue) drop(i, n int) bool {
	if n > 0 {
		q.repeats.Add(q.Rows[i].Line)
		q.remove(i, i+n)
	}
	return n > 0
}

// startsPacket reports whether row i is the first of a packet of a fixed size.
func (q *queue) startsPacket(i int, step float64) bool {
	if q.packet < 4 || i-q.packetStart != q.packet && !q.endsPacket(step) {
		return false
	}
	q.packetStart = i
	return true
}

// dropResent drops the packets from row i on that were sent twice and stamped
// as they came. Only their values tell, so the fewer different values they have,
// the clearer it must be that the clock has no time for them.
func (q *queue) dropResent(i int) bool {
	const recentPackets, mostCopies = 8, 4
	for lag := q.packet; lag <= min(i, recentPackets*q.packet); lag += q.packet {
		n := 0
		for n <= mostCopies*lag+q.packet && q.holds(i+n) && q.sameValues(i+n, i+n-lag) {
			n++
		}
		if n -= n % q.packet; n == 0 {
			continue
		}
		levels, adjacent := q.levels(i, i+n), lag == q.packet
		// A signal generator repeats itself all the time, and so does a filled dropout.
		if levels < 3 || n > mostCopies*lag || q.matchesBefore(i, lag) {
			if adjacent && (levels < 3 || n == lag && n >= 10) && q.hasNoTime(i, lag) {
				return q.drop(i, lag)
			}
			continue
		}
		if n >= 16 && levels >= 12 || adjacent && n >= 10 && levels >= 6 && q.standsOut(i, n, lag) || q.hasNoTime(i, n) {
			return q.drop(i, n)
		}
	}
	return false
}

// standsOut reports whether few of the rows on either side of n rows from i
// equal those lag rows earlier, as many would in a coarse signal or in mains hum.
func (q *queue) standsOut(i, n, lag int) bool {
	const rows = 16
	for _, from := range [2]int{i - rows, i + n} {
		equal := 0
		for j := max(from, lag); j < from+rows && q.holds(j); j++ {
			if q.sameValues(j, j-lag) {
				equal++
			}
		}
		if 4*equal > rows {
			return false
		}
	}
	return true
}

// matchesBefore reports whether the rows before i already repeat those lag rows earlier.
func (q *queue) matchesBefore(i, lag int) bool {
	const rows = 8
	for j := i - 1; j >= i-rows; j-- {
		if j < lag || !q.sameValues(j, j-lag) {
			return false
		}
	}
	return true
}

// levels counts the different values among some rows, up to a number that is plenty.
func (q *queue) levels(from, to int) int {
	const plenty = 16
	var seen []int
	for i := from; i < to && len(seen) < plenty; i++ {
		if !slices.ContainsFunc(seen, func(j int) bool { return q.sameValues(i, j) }) {
			seen = append(seen, i)
		}
	}
	return len(seen)
}

// hasNoTime reports whether the least delay falls by about n rows from i on.
// That counts for nothing while a backlog arrives.
func (q *queue) hasNoTime(i, n int) bool {
	least := func(from, to int) float64 {
		low := math.Inf(1)
		for j := max(0, from); j < to && q.holds(j); j++ {
			low = min(low, q.Rows[j].Time-float64(j)/q.Hz)
		}
		return low
	}
	last, before := least(i-q.packet, i), least(i-2*q.packet, i-q.packet)
	if i >= 2*q.packet && (before-last)*q.Hz > 0.6*float64(q.packet) {
		return false
	}
	return (min(last, before)-least(i, i+n+2*q.packet))*q.Hz > 0.6*float64(n)
}
