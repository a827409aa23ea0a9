package clock

import (
	"fmt"
	"math"
)

// A drift compares the rate of the stamps with that of the samples, span by span.
type drift struct {
	// The present span.
	rows, gaps int
	low        float64

	known  bool
	before float64 // the least delay in the span before
	astray float64 // its slope, if that was far from 0

	checks, failed int
}

func (d *drift) restart() { d.rows, d.gaps, d.known, d.astray = 0, 0, false, 0 }

func (f *Follower) rateChanges(row int, hz float64) error {
	return fmt.Errorf("line %d: the rate changes, to %.4g Hz against %.4g Hz overall; split the file where it does", f.Rows[row].Line, hz, f.Hz)
}

// watch takes in the least delay of the n rows that have just been passed.
func (f *Follower) watch(low float64, n int, afterGap bool) error {
	const spanSeconds, slight, far = 5, 0.01, 0.2
	d := &f.drift
	if from := f.at - n; f.apart && n >= shortestWindow && from > f.caughtUp && f.Rows[f.at-1].Time == f.Rows[from].Time {
		if d.rows > 0 || f.stuck.Count == 0 {
			f.stuck.Add(f.Rows[from].Line)
		}
		d.restart()
		return nil
	}
	if d.rows == 0 || low < d.low {
		d.low = low
	}
	if d.rows += n; afterGap {
		d.gaps++
	}
	if d.rows < max(f.rows(spanSeconds), 2*f.window) || f.at <= f.caughtUp {
		return nil
	}
	seconds, last := float64(d.rows)/f.Hz, f.at-1
	slope, known, astray, everyRow := (d.low-d.before)/seconds, d.known, d.astray, 4*d.gaps > 3*d.rows
	d.before, d.known, d.rows, d.gaps, d.astray = d.low, true, 0, 0, 0
	if everyRow && last > 0 {
		return f.rateChanges(last, 1/f.step(last))
	}
	if d.checks++; !known || math.Abs(slope) <= slight+2*(f.least+f.jitter)/seconds {
		return nil
	}
	d.failed++
	f.drifts.Add(f.Rows[last].Line)
	// Stamps that stand still are cut short, or those of a backlog. They tell no rate.
	if math.Abs(slope) > far && slope > -0.9 {
		if d.astray = slope; astray*slope > 0 && (!f.Stated || f.even(last)) {
			return f.rateChanges(last, f.Hz/(1+slope))
		}
	}
	return nil
}

// even reports whether the steps up to row i are those of a sample clock, at any rate.
func (f *Follower) even(i int) bool {
	const rows = 256
	if i < rows {
		return false
	}
	mean := float64((f.Rows[i].Time - f.Rows[i-rows].Time) / rows)
	for j := i - rows + 1; j <= i; j++ {
		if f.step(j) <= 0 || math.Abs(f.step(j)-mean) > max(f.quantum, mean/10) {
			return false
		}
	}
	return true
}
