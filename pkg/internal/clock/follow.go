package clock

import (
	"cmp"
	"io"
	"math"
)

// A Follower hands out rows in the order of their samples, with the gaps between them.
type Follower struct {
	queue
	at    int   // the next row
	first int64 // the sample that row 0 would be, given the gaps so far
	// Rows before caughtUp are known to be late, with nothing lost.
	caughtUp int
	// owed is the part of a gap that is given before row caughtUp.
	owed  int64
	level level
	drift drift
	// breaks counts the places across which stamps say nothing of the rate.
	breaks int
	// partPackets counts the gaps that are no whole number of packets, which a link seldom loses.
	partPackets int
	// resumed is the first sample after the latest gap.
	resumed int64
}

// Follow returns a follower of rows with width values each.
func Follow(p Pace, width int, source Source) *Follower {
	return &Follower{queue: newQueue(p, width, source)}
}

// Next returns the values of the next rows, row after row, and how many samples
// are missing before them. They are valid until the next call. After the last
// row it returns io.EOF.
func (f *Follower) Next() (missing int64, values []float32, err error) {
	if f.at > 3*f.reach {
		f.forget(f.at - f.reach)
	}
	missing, from, err := f.advance()
	if err != nil {
		return 0, nil, err
	}
	return missing, f.values(from, f.at), nil
}

// forget drops the first n rows.
func (f *Follower) forget(n int) {
	f.remove(0, n)
	f.at, f.caughtUp, f.mended, f.ready, f.packetStart = f.at-n, f.caughtUp-n, f.mended-n, f.ready-n, f.packetStart-n
	f.first += int64(n)
}

// delay returns the stamp of row i less the time of its sample, if nothing more is lost before it.
func (f *Follower) delay(i int) float64 { return f.Rows[i].Time - float64(f.first+int64(i))/f.Hz }

// advance moves over one step that needs a decision and the ordinary ones after it.
func (f *Follower) advance() (missing int64, from int, err error) {
	from = f.at
	if !f.has(from) {
		return 0, from, cmp.Or(f.err, io.EOF)
	}
	longest := f.longestStep()
	if !f.level.known {
		f.level.start(f.lowest(0, f.window))
	} else if step := f.step(from); (step < 0 || step > longest) && from >= f.caughtUp {
		if missing = f.cross(from, step); missing > 0 {
			f.resumed = f.first + int64(from)
		}
	}
	end := min(f.ready, from+max(f.window-f.level.rows, shortestWindow))
	if from >= f.caughtUp {
		missing, f.owed = missing+f.owed, 0
	} else if f.owed > 0 {
		end = min(end, f.caughtUp)
	}
	rows := f.Rows[from:end]
	n, period, offset, low := 1, 1/f.Hz, 0.0, rows[0].Time
	for ; n < len(rows); n++ {
		if step := rows[n].Time - rows[n-1].Time; step < 0 || step > longest {
			break
		}
		if offset += period; rows[n].Time-offset < low {
			low = rows[n].Time - offset
		}
	}
	f.at += n
	low -= float64(f.first+int64(from)) / f.Hz
	f.track(low, n)
	return missing, from, f.watch(low, n, missing > 0)
}

// lowest returns the least delay among n rows, or up to a step back that is no jitter.
func (f *Follower) lowest(from, n int) float64 {
	low := f.delay(from)
	for i := from + 1; i < from+n && f.has(i) && !f.setBack(f.step(i)); i++ {
		low = min(low, f.delay(i))
	}
	return low
}

// setBack reports whether a step goes further back than a clock is ever corrected.
func (f *Follower) setBack(step float64) bool { return step < -(1 + 2*f.jitter) }

// longestStall bounds the values that are held while a backlog arrives.
const longestStall = 1 << 22

// rise returns by how much the least delay is higher from row i on, or 0 if it
// comes back to its level. In that case it notes where.
func (f *Follower) rise(i int) float64 {
	const longestWaitSeconds, steepestDrift = 30, 0.002
	back := f.level.highest() + f.least
	if last := i + f.packet - 1; !f.apart && last > i && f.has(last) && f.Rows[last].Time >= f.Rows[i].Time && f.delay(last) <= back {
		f.caughtUp = last // an ordinary packet
		return 0
	}
	low := f.delay(i)
	// Look for ten times as long as the rows are late, and on while they catch up.
	wait := f.window + f.rows(min(10*max(0, low-back), longestWaitSeconds))
	lowAt, end, j := i, i+wait, i
	for taken, period := f.Rows[i].Time-low, 1/f.Hz; j < end && f.has(j); j, taken = j+1, taken+period {
		d := f.Rows[j].Time - taken
		if j > i && f.setBack(f.step(j)) && math.Abs(d-back) > 1+2*f.jitter {
			break
		}
		if d <= back {
			f.caughtUp = j
			return 0
		}
		if d < low && (j < lowAt+f.window || d < low-f.least-steepestDrift*float64(j-lowAt)/f.Hz) {
			if 2*(low-d) > f.least || j >= lowAt+f.window || low-d > 0.5/f.Hz {
				lowAt, end = j, min(max(end, j+f.window), i+longestStall/max(1, f.Width))
			}
			low = d
		}
	}
	rise := low - f.recentLevel()
	if f.jitter == 0 && lowAt > i+shortestWindow && rise < 2/f.Hz {
		return 0 // coarse stamps hide the place of a sample
	}
	if !f.has(j) && f.endsLate(i, j, rise) {
		f.caughtUp = j
		return 0
	}
	// A packet that is late just before a gap is not after it.
	if rise <= 2*f.jitter || !f.apart && f.jitter == 0 && rise*f.Hz < 0.95*float64(cmp.Or(f.packet, f.burst)) {
		for k := i + 1; k < i+f.window/4 && f.has(k); k++ {
			if f.step(k) > f.step(i) {
				f.caughtUp = k
				return 0
			}
		}
	}
	return rise
}

// endsLate reports whether the last rows of a file, from i up to end, are late by
// a rise that more rows would have made up: by jitter, by being part of a packet,
// or as a backlog.
func (f *Follower) endsLate(i, end int, rise float64) bool {
	rows, taken := end-i, (f.Rows[end-1].Time-f.Rows[i].Time)*f.Hz
	return rows < f.window && rise <= 3*f.jitter || rows < shortestWindow && rise*f.Hz < 4 ||
		!f.apart && 2*rows < 3*f.burst && rise*f.Hz <= 1.5*float64(f.burst) ||
		!f.apart && rows < f.burst && rise <= float64(3*f.jitter)+float64(f.burst-rows)/f.Hz ||
		rows > 1+2*f.burst && taken < 0.75*float64(rows-1-f.burst)
}
