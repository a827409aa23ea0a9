package clock

import (
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// mostWrong is the longest run of rows whose stamps are taken to be wrong.
func (q *queue) mostWrong() int { return min(max(q.rows(2), 2*q.packet), q.reach/2) }

// replaceWrong explains a step back in time at row i by the fewest wrong stamps,
// either just before it or from it on. It leaves a step that lasts.
func (q *queue) replaceWrong(i int) {
	most := q.mostWrong()
	late, early := i-1, i+1
	for late > q.ready && i-late <= most && q.Rows[late-1].Time > q.Rows[i].Time {
		late--
	}
	for early-i <= most && q.holds(early) && q.Rows[early].Time < q.Rows[i-1].Time {
		early++
	}
	from, to := i, early
	if fewer := i - late - (early - i); fewer < 0 || fewer == 0 && q.misfit(late, i) < q.misfit(i, early) {
		from, to = late, i
	}
	if to-from > most || from == q.ready && from > 0 {
		return
	}
	// Without time for the rows between, packets overlap by their jitter or the clock was set.
	needed := float64(to-from-1) / 2
	if q.apart {
		needed = float64(to-from) + 0.5
	}
	if from > 0 && q.holds(to) && (q.Rows[to].Time-q.Rows[from-1].Time)*q.Hz < needed && q.step(i)*q.Hz > -float64(2*most) {
		return
	}
	q.restamp(from, to)
}

// misfit is how far the stamps around some rows are from leaving time for just those.
func (q *queue) misfit(from, to int) float64 {
	if from == 0 || !q.holds(to+1) {
		return 1 / q.Hz // at an end of the file, there is no telling
	}
	return math.Abs(q.Rows[to].Time - q.Rows[from-1].Time - float64(to-from+1)/q.Hz)
}

// restamp gives some rows the stamps that their neighbours imply.
func (q *queue) restamp(from, to int) {
	q.wrong.Add(q.Rows[from].Line)
	q.wrongRows += to - from
	next := math.Inf(1)
	if q.holds(to) {
		next = q.Rows[to].Time
	}
	for i := from; i < to; i++ {
		if from == 0 {
			before := float64(to-i) / q.Hz
			if q.quantum > 0 {
				before -= math.Mod(before+1e-9, q.quantum) - 1e-9
			}
			q.Rows[i].Time = next - before
		} else {
			q.Rows[i].Time = min(q.Rows[i-1].Time+1/q.Hz, next)
		}
		q.Rows[i].Other = math.NaN()
	}
}

// detached reports whether a step sets so few rows apart, at either end of the
// file, that their stamps are more likely wrong than they are a recording.
func (q *queue) detached(rows int, step float64) bool {
	return rows <= 3 && step > 1+2*q.quantum && q.apart || rows == 1 && step > 60 || step > ecg.MaxDuration.Seconds()
}

// mendFirst replaces first stamps that are too early, which no step back gives away.
func (q *queue) mendFirst() {
	for i := 1; i <= q.mostWrong() && q.holds(i+4); i++ {
		if q.detached(i, q.step(i)) && q.Rows[i+4].Time-q.Rows[0].Time > q.step(i)/2 {
			q.restamp(0, i)
			return
		}
	}
}

// mendLast replaces last stamps that are too late.
func (q *queue) mendLast() {
	end := len(q.Rows)
	for i := end - 1; i > max(q.ready, end-1-q.mostWrong(), 4); i-- {
		if q.detached(end-i, q.step(i)) {
			q.restamp(i, end)
			return
		}
	}
}
