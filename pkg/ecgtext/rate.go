package ecgtext

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

// probeRows is how many rows the rate is measured on: minutes of signal.
const probeRows = 1 << 17

// A timing is what one time column says.
type timing struct {
	timeReader
	pace
	values []float64
	unit   float64 // in seconds
	// sure is false if nothing but the rate that results tells the unit.
	sure  bool
	epoch time.Time
}

// probe reads the first rows of each time column.
func (r *Reader) probe() ([]*timing, error) {
	var timings []*timing
	for _, c := range r.layout.times {
		timings = append(timings, &timing{timeReader: timeReader{column: c, dateColumn: r.layout.date}})
	}
	for n := 0; n < probeRows && len(timings) > 0; n++ {
		cells, err := r.rows.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		for _, t := range timings {
			if v, ok := t.read(cells); ok {
				t.values = append(t.values, v)
			} else if len(t.values) > 0 && r.layout.untimed(cells, t.column) {
				t.values = append(t.values, t.values[len(t.values)-1])
			}
		}
	}
	return timings, nil
}

// measure finds the column's unit and pace. Both stay 0 if it tells no time.
func (t *timing) measure() {
	t.straighten()
	step, c := roughStep(t.values), t.column
	if !(step > 0) {
		return
	}
	named := timeName.MatchString(words(c.name))
	epoch, start := epochUnit(t.values[0], step)
	t.unit, t.sure = cmp.Or(secondsIn(c.unit), epoch), true
	switch {
	case c.kind == stamps:
		t.unit = 1
	case t.unit != 0:
		if t.unit == epoch {
			t.epoch = start
		}
	case plausible(1/step) && (named || c.at == 0):
		t.unit = 1
	case named && !t.counts():
		for _, unit := range []float64{1e-3, 1e-6, 1e-9} {
			if plausible(1 / (step * unit)) {
				t.unit, t.sure = unit, false
			}
		}
	}
	if t.unit != 0 && !t.subsecond() {
		t.pace = measurePace(t.seconds())
	}
}

func (t *timing) seconds() []float64 {
	seconds := make([]float64, len(t.values))
	for i, v := range t.values {
		seconds[i] = (v - t.values[0]) * t.unit
	}
	return seconds
}

// counts reports whether the column numbers the rows, apart from a few gaps.
func (t *timing) counts() bool {
	steps := differences(t.values)
	return len(steps) > 0 && slices.Min(steps) >= 1 && count(steps, func(d float64) bool { return d == 1 }) >= len(steps)*9/10
}

// findRate settles the rate and the column that shows the gaps. What the file
// says goes before given, which is meant for files that say nothing.
func (r *Reader) findRate(given float64) error {
	timings, err := r.probe()
	if err != nil {
		return err
	}
	var best, slow *timing
	for _, t := range timings {
		if t.measure(); roughStep(t.values) < 0 && count(differences(t.values), func(d float64) bool { return d < 0 }) > len(t.values)/2 {
			return errors.New("the time column runs backward; sort the rows by rising time")
		}
		if t.hz > 0 && !plausible(t.hz) {
			slow = t
		} else if t.hz > 0 && (best == nil || t.sure && !best.sure || t.sure == best.sure && t.scatter < best.scatter/2) {
			best = t
		}
	}
	meta := r.layout.meta
	if best == nil && slow != nil && slow.hz < 1e3 && !r.layout.lead {
		return fmt.Errorf("%w: its time column gives %.3g rows a second, too few for an ECG", ErrNotRecording, slow.hz)
	}
	if best == nil && meta.hz == 0 && r.layout.listLike {
		return fmt.Errorf(`%w: it has no rate, no column named as a lead or "ECG", and rows that look like a list`, ErrNotRecording)
	}
	if best, err = r.reconcile(best, meta, given); err != nil {
		return err
	}
	switch {
	case r.hz == 0 && slow != nil:
		return fmt.Errorf("the time column gives a rate of %.6g Hz, outside the limits for an ECG; correct its unit, or give the rate with --fs", slow.hz)
	case r.hz == 0:
		return errors.New("neither a time column nor the metadata gives the sampling rate; give it with --fs")
	case best == nil && slow != nil:
		r.warnings.Addf("the time column gives a rate of %.6g Hz and is ignored", slow.hz)
	}
	if given > 0 && !near(given, r.hz, 0.01) {
		r.warnings.Addf("--fs %g is not used, because the file gives %g Hz", given, r.hz)
	}
	r.findStart(timings)
	for _, t := range timings {
		if best == nil && t.column.kind == numbers && t.counts() {
			best, t.unit, t.longest = t, 1/r.hz, 1.5/r.hz
		}
	}
	if best != nil {
		r.clock = clock{times: best.rewound(), unit: best.unit, hz: r.hz, longest: best.longest}
	}
	return source.CheckHz(r.hz)
}

func near(a, b, doubt float64) bool { return math.Abs(a-b) <= doubt*b }

// reconcile sets r.hz, and returns t unless the column is not to be believed.
func (r *Reader) reconcile(t *timing, meta metadata, given float64) (*timing, error) {
	if meta.guessed && (t != nil || given > 0) {
		meta.hz = 0
	}
	r.hz = cmp.Or(meta.hz, given)
	switch {
	case t == nil:
		if meta.guessed && meta.hz > 0 {
			r.warnings.Addf("the %g Hz named above the table are taken for the sampling rate; if that is wrong, give --fs", r.hz)
		}
		return nil, nil
	case near(r.hz, t.hz, max(t.doubt, 1e-5)):
		return t, nil
	case !t.sure && r.hz == 0:
		r.warnings.Addf("the time column has no unit, and is read in the only one that suits an ECG, which gives %g Hz; if that is wrong, give --fs", t.hz)
	case !t.sure && !near(r.hz, t.hz, 0.05), meta.hz > 0 && !near(meta.hz, t.hz, 0.05) && given > 0 && !near(given, t.hz, 0.05):
		r.hz = cmp.Or(given, r.hz)
		r.warnings.Addf("the time column does not agree with %g Hz and is ignored", r.hz)
		return nil, nil
	case meta.hz > 0 && !near(meta.hz, t.hz, 0.05) && given == 0:
		return nil, fmt.Errorf("the metadata gives %g Hz but the time column %g Hz; say which is right with --fs", meta.hz, t.hz)
	case meta.hz > 0 && !near(meta.hz, t.hz, 0.01):
		r.warnings.Addf("the metadata gives %g Hz but the time column %g Hz, which is used", meta.hz, t.hz)
	}
	r.hz = t.hz
	return t, nil
}

// findStart takes the start from a wall clock in the table, or else from a
// time since 1970, or else from the metadata.
func (r *Reader) findStart(timings []*timing) {
	start := r.layout.meta.start
	for _, t := range slices.Backward(timings) {
		if !t.epoch.IsZero() {
			r.start = source.Start{Time: t.epoch, HasClock: true, HasDate: true}
			start = stamp{}
		}
	}
	for _, t := range slices.Backward(timings) {
		// A clock without a date that starts near 0:00:00 counts elapsed time.
		if s := t.first; s.date.year != 0 || s.fields == 3 && s.seconds >= 60 && words(t.column.name) != "elapsed time" {
			start.merge(s)
		}
	}
	if days := start.date.days(); len(days) == 1 {
		r.start.SetDate(days[0].Year(), int(days[0].Month()), days[0].Day())
	} else if len(days) == 2 {
		r.warnings.Addf("the start date could have its day or its month first, and is ignored; write dates as YYYY-MM-DD")
	} else if start.date.year != 0 {
		r.warnings.Addf(source.OddStart)
	}
	if whole := int(start.seconds); start.fields == 3 {
		r.start.SetClock(whole/3600, whole/60%60, math.Mod(start.seconds, 60))
	}
}
