package clock

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/numeric"
)

// A Mark is the stamp of a row that was delayed least among its neighbours.
type Mark struct {
	Sample int64
	Time   float64
}

// FirstMarks returns marks from the first half minute of a table, up to any jump.
func FirstMarks(p Pace, t *Table) []Mark {
	f, end := Follow(p, t.Width, t.Source()), 0
	for end < f.reach {
		missing, from, err := f.advance()
		if err != nil || missing > 0 || from > 0 && f.setBack(f.step(from)) {
			break
		}
		end = f.at
	}
	return f.marks(0, end, 0)
}

// LastMarks returns marks from the last half minute that Next has given, since any jump.
func (f *Follower) LastMarks() []Mark {
	from := max(0, f.at-1)
	for from > max(0, f.at-f.reach) && f.first+int64(from) > f.resumed && !f.setBack(f.step(from)) {
		from--
	}
	return f.marks(from, f.at, f.first)
}

// marks chooses among rows without a gap between them. first is the sample that row 0 would be.
func (f *Follower) marks(from, to int, first int64) (marks []Mark) {
	const most = 32
	delay := func(i int) float64 { return f.Rows[i].Time - float64(i)/f.Hz }
	var delays []float64
	for start, size := from, max((to-from)/most+1, f.burst, f.packet); start < to; start += size {
		best := -1
		for i := start; i < min(start+size, to-1); i++ {
			// Only the last row of a packet tells its delay.
			if step := f.step(i + 1); (step < 0 || step*f.Hz >= 0.75) && (best < 0 || delay(i) < delay(best)) {
				best = i
			}
		}
		if best >= 0 {
			marks, delays = append(marks, Mark{first + int64(best), f.Rows[best].Time}), append(delays, delay(best))
		}
	}
	if len(marks) == 0 {
		return nil
	}
	// A stall makes a few marks late, and stamps that stick make a few early.
	usual := numeric.Median(delays)
	for i, d := range delays {
		delays[i] = math.Abs(d - usual)
	}
	far := float64(8*numeric.Median(delays)) + max(0.05, f.jitter)
	return slices.DeleteFunc(marks, func(m Mark) bool { return math.Abs(delay(int(m.Sample-first))-usual) > far })
}

// Stall returns how long the first row was held up by the evidence of the first marks,
// or 0 if that is no more than its packet and the usual jitter explain.
func (r Result) Stall(marks []Mark) (seconds float64) {
	const briefest = 0.25
	for _, m := range marks {
		seconds = max(seconds, r.Start-(m.Time-float64(m.Sample)/r.Hz))
	}
	if seconds < briefest+float64(max(r.burst, r.packet))/r.Hz+r.jitter {
		return 0
	}
	return seconds
}
