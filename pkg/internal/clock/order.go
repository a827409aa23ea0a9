package clock

import (
	"errors"
	"io"
	"math"
)

// A queue holds the rows that have been read, and mends them as they come: it
// drops repeats, puts packets in order and replaces wrong stamps.
type queue struct {
	Table
	Pace
	flaws
	source Source
	ended  bool
	err    error

	// The rows before mended have been looked at, and those before ready are final.
	mended, ready int
	reach         int     // how far, in rows, a packet may be from its place
	packetStart   int     // the first row of the latest packet
	written       float64 // the latest stamp as the file has it
	begun         bool    // the first rows have been looked at
}

const reachSeconds = 30

func newQueue(p Pace, width int, source Source) queue {
	return queue{Table: Table{Width: width}, Pace: p, source: source, mended: 1, reach: min(max(p.rows(reachSeconds), 1<<10), 1<<16)}
}

// holds reads on until the table has row i, and reports whether there is one.
func (q *queue) holds(i int) bool {
	for i >= len(q.Rows) && !q.ended {
		from := len(q.Rows)
		err := q.source(&q.Table)
		if q.leading {
			q.spread(from)
		}
		if q.ended = err != nil; !errors.Is(err, io.EOF) {
			q.err = err
		}
	}
	return i < len(q.Rows)
}

// spread gives the rows from one on the times that the stamp of their packet implies.
func (q *queue) spread(from int) {
	for i := from; i < len(q.Rows); i++ {
		if t := &q.Rows[i].Time; i > 0 && *t == q.written {
			*t = q.Rows[i-1].Time + 1/q.Hz
		} else {
			q.written = *t
		}
	}
}

// has reports whether there is a row i, and makes it final.
func (q *queue) has(i int) bool { return i < q.ready || q.prepare(i) }

func (q *queue) prepare(i int) bool {
	if !q.begun {
		q.begun = true
		q.mendFirst()
	}
	for i >= q.ready {
		if !q.holds(q.mended) {
			if q.ready < len(q.Rows) {
				q.mendLast()
			}
			q.ready = len(q.Rows)
			break
		}
		q.mendHeld()
		q.ready = max(q.ready, q.mended-q.reach)
	}
	return i < q.ready
}

// mendHeld looks at the rows that have been read.
func (q *queue) mendHeld() {
	back, standing := -(float64(4*q.wobble) + float64(q.quantum/2)), math.Inf(-1)
	if q.apart && q.quantum*q.Hz < 1.001 {
		back, standing = 0, 0 // each row has a stamp of its own
	}
	within := 0.0 // a step that is surely within a packet
	if !q.apart {
		within = 0.5 / q.Hz
	}
	for end := len(q.Rows); q.mended < min(end, len(q.Rows)); q.mended++ {
		i := q.mended
		step := q.step(i)
		if step > 0 && q.packet == 0 || step >= 0 && step < within && i-q.packetStart != q.packet {
			continue
		}
		switch {
		case step < 0 && q.dropRepeat(i), step == standing && !q.countedBack && q.dropDuplicates(i), q.startsPacket(i, step) && q.dropResent(i):
			q.mended--
		case step < back && !q.countedBack && !q.reorder(i), step < -1 && q.countedBack:
			q.replaceWrong(i)
		}
	}
}

// reorder moves the rows that start at i, with a step back in time, into the
// hole that they have left among the earlier ones. It reports whether they fit one.
func (q *queue) reorder(i int) bool {
	hole, first := i-1, q.Rows[i].Time
	for hole > q.ready && q.Rows[hole-1].Time > first {
		hole--
	}
	atStart := hole == 0 && q.ready == 0
	if !atStart && (hole == 0 || q.Rows[hole-1].Time >= first) {
		return false
	}
	end := i + 1
	for end-i < q.reach && q.holds(end) && q.Rows[end].Time < q.Rows[hole].Time && q.Rows[end].Time >= first {
		end++
	}
	// The time from the first row of a packet to that of the next shows no more rows than there are.
	slack := float64(4*q.wobble) + q.rounding() + float64(q.packet)/(2*q.Hz)
	taken, room := float64(end-i)/q.Hz, q.Rows[hole].Time-first
	abuts := math.Abs(room-taken) <= slack || !atStart && first-q.Rows[hole-1].Time <= 2*slack+1/q.Hz
	if end-i == q.reach || room < taken-slack || !abuts || !q.regular(hole, i) || !q.regular(i, end) {
		return false
	}
	// One stamp that is late by a few rows is not a row that came early.
	if i-hole == 1 && q.holds(end) && q.Rows[end].Time-q.Rows[hole].Time < 0.5/q.Hz || end-i < 4 && !q.apart && end-i != q.packet {
		return false
	}
	// Nor did a few rows come early if they would lie alone, in a gap or past the end.
	if i-hole < 4 && i-hole != q.packet && room > taken+slack+1/q.Hz {
		return false
	}
	if q.holds(end) && q.step(end) >= 0 && q.step(end) <= q.longestStep() {
		return false // the rows go on from here, so this is their place
	}
	if hole > 0 && q.Rows[hole].Time-q.Rows[hole-1].Time < taken+0.5/q.Hz {
		return false
	}
	q.swaps.Add(q.Rows[i].Line)
	q.swap(hole, i, end)
	return true
}

// regular reports whether few of the steps among some rows are long.
func (q *queue) regular(from, to int) bool {
	long, limit := 0, q.longestStep()+float64(4*q.wobble)
	for i := from + 1; i < to; i++ {
		if q.step(i) > limit {
			long++
		}
	}
	return 3*long < to-from
}
