package ecgtext

import (
	"fmt"
	"math"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A clock follows the time column row by row, and finds the gaps in it.
type clock struct {
	times             timeReader
	unit, hz, longest float64

	started    bool
	origin     float64 // in the column's unit
	last, step float64 // the latest time, and the step that led to it
	since      int64   // rows with that time
	// A mark is a recent time with its sample, against which the rate is checked.
	mark       float64
	markSample int64
	astray     bool // the latest check failed

	gaps, resets, shifts, disorder, drifts tally
}

// A tally counts the rows with one flaw.
type tally struct{ count, firstLine int }

func (t *tally) add(line int) {
	if t.count++; t.count == 1 {
		t.firstLine = line
	}
}

func (t tally) report(warnings *source.Warnings, flaw string) {
	if t.count == 1 {
		warnings.Addf("line %d: %s", t.firstLine, flaw)
	} else if t.count > 1 {
		warnings.Addf("line %d and %d more: %s", t.firstLine, t.count-1, flaw)
	}
}

// advance takes the time of the row that would be this sample, and returns how
// many samples are missing before it.
func (c *clock) advance(value float64, sample int64, line int) (int64, error) {
	if !c.started {
		c.started, c.origin, c.since, c.markSample = true, value, 1, sample
		return 0, nil
	}
	t := float64((value - c.origin) * c.unit)
	step, rows := t-c.last, float64(c.since)
	var missing int64
	switch {
	case step > 0 && step <= c.longest:
	case step <= 0 && step >= -2*c.longest:
		if c.since++; step < 0 {
			c.disorder.add(line)
		}
		return 0, nil
	case step < 0:
		if math.Abs(step+3600) <= c.longest && c.times.column.kind == stamps {
			c.shifts.add(line)
		} else {
			// How long the recorder stood still is unknown, but no beat
			// interval may span it.
			missing = int64(c.hz)
			c.resets.add(line)
		}
		c.mark, c.markSample = t, sample+missing
	case c.since > 1 && step*c.hz <= float64(2*rows)+1 && (step*c.hz <= float64(1.2*rows)+1 || step > 5*c.step):
		// Times printed to six digits grow coarser as they grow.
		c.longest = 1.5 * step
	default:
		if err := source.CheckLength(float64(sample)+float64(step*c.hz), c.hz); err != nil {
			return 0, fmt.Errorf("line %d: the time jumps so far that %w", line, err)
		}
		missing = int64(math.Round(step*c.hz)) - c.since
		// Counting from the first row keeps rounding from adding up over many gaps.
		if overall := int64(math.Round(t*c.hz)) - sample; overall >= max(1, missing-1) && overall <= missing+1 && c.since == 1 && c.hz > 500 {
			missing = overall
		}
		if missing = max(0, missing); missing > 0 {
			c.gaps.add(line)
		}
		c.mark, c.markSample = t, sample+missing
	}
	c.last, c.step, c.since = t, step, 1
	if elapsed := t - c.mark; elapsed > 10 && elapsed > 20*c.longest {
		return missing, c.checkRate(elapsed, sample, line)
	}
	return missing, nil
}

func (c *clock) checkRate(elapsed float64, sample int64, line int) error {
	hz := float64(sample-c.markSample) / elapsed
	c.mark, c.markSample = c.last, sample
	// Once may be a link that catches up after a stall.
	before := c.astray
	if c.astray = !near(hz, c.hz, 0.25); c.astray && before {
		return fmt.Errorf("line %d: the rate changes, to %.4g Hz against %.4g Hz overall; split the file where it does", line, hz, c.hz)
	}
	if !near(hz, c.hz, 0.01+c.longest/elapsed) {
		c.drifts.add(line)
	}
	return nil
}

func (c *clock) report(warnings *source.Warnings) {
	c.gaps.report(warnings, "the time jumps ahead; the samples between are missing")
	c.resets.report(warnings, "the time jumps back; the rows are read on after a gap of one second")
	c.shifts.report(warnings, "the clock goes back one hour, as when summer time ends")
	c.disorder.report(warnings, "the times are out of order; the rows are read as they stand")
	c.drifts.report(warnings, "the time column strays from the sampling rate by more than 1%")
}
