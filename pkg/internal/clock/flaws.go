package clock

import "github.com/keybeat/keybeat/pkg/internal/source"

// flaws counts what a follower has worked around.
type flaws struct {
	gaps, restarts, setAhead, overruled, summerStarts, summerEnds source.Tally
	repeats, swaps, wrong, disorder, stuck, drifts                source.Tally

	wrongRows int
}

// Report adds a warning for each kind of flaw met so far.
func (f *flaws) Report(warnings *source.Warnings) {
	f.gaps.Report(warnings, "the time jumps ahead; the samples between are missing")
	f.restarts.Report(warnings, "the time jumps back; the rows are read on after a gap of one second")
	f.setAhead.Report(warnings, "the time jumps ahead by more than a recording can last, as when a clock is set; the rows are read on after a gap of one second")
	f.overruled.Report(warnings, "one clock restarts or is set; the other time column is followed there")
	f.summerStarts.Report(warnings, "the clock goes ahead one hour, as when summer time starts; no samples are taken to be missing")
	f.summerEnds.Report(warnings, "the clock goes back one hour, as when summer time ends")
	f.repeats.Report(warnings, "rows repeat earlier ones, and are read once")
	f.swaps.Report(warnings, "rows are out of order, and are put in the order of their times")
	f.wrong.Report(warnings, "a time does not fit those around it and is ignored; the samples are kept")
	f.disorder.Report(warnings, "the times are out of order; the rows are read as they stand")
	f.stuck.Report(warnings, "the time stands still, so that lost samples cannot be seen there")
	f.drifts.Report(warnings, "the time column strays from the sampling rate by more than 1%")
}
