package ecgtext

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/clock"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// probeRows is how many rows the rate is measured on: minutes of signal.
const probeRows = 1 << 17

// A timing is what one time column says of the first rows.
type timing struct {
	scale
	clock.Result
	values  []float64
	table   clock.Table // its times are set from values once their unit is known
	written []stamp     // of the very first rows, if the column has stamps
	step    float64     // from row to row, in the column's unit
	// sure is false if nothing but the rate that results tells the unit.
	sure bool
	// stall is how long the first row was held up, by the evidence of marks.
	marks []clock.Mark
	stall float64
}

// probe reads the first rows of each time column.
func (r *Reader) probe() ([]*timing, error) {
	// These are enough to know a repeated row by, and to find a first stamp that is right.
	const mostChannels, mostStamps = 4, 1024
	var taps []tap
	for _, c := range r.layout.channels[:min(mostChannels, len(r.layout.channels))] {
		taps = append(taps, tap{column: c, factor: 1})
	}
	var timings []*timing
	room := probeRows
	if r.layout.whole {
		room = 1 << 12
	}
	for _, c := range r.layout.times {
		timings = append(timings, &timing{
			scale:  scale{timeReader: timeReader{column: c, dateColumn: r.layout.date}},
			values: make([]float64, 0, room),
			table:  clock.Table{Rows: make([]clock.Row, 0, room), Values: make([]float32, 0, room*len(taps)), Width: len(taps)},
		})
	}
	var samples []float32
	for n := 0; n < probeRows && len(timings) > 0; n++ {
		cells, err := r.rows.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		samples = r.convert(samples[:0], cells, taps)
		for _, t := range timings {
			v, ok := t.read(cells)
			if !ok && (len(t.values) == 0 || !r.layout.untimed(cells, t.column) && !r.layout.badlyTimed(cells, t.column)) {
				continue
			} else if !ok {
				v = t.latest
			}
			t.values, t.table.Values = append(t.values, v), append(t.table.Values, samples...)
			if t.table.Rows = append(t.table.Rows, clock.Row{Other: math.NaN(), Line: r.rows.Line()}); t.column.kind == stamps && len(t.written) < mostStamps {
				t.written = append(t.written, t.last)
			}
		}
	}
	return timings, nil
}

// measure finds the column's unit and rate. Both stay 0 if it tells no time.
func (t *timing) measure(statedHz float64) {
	t.straighten()
	if t.step = clock.RoughStep(t.values); !(t.step > 0) {
		return
	}
	// The first value may be wrong.
	t.zero = numeric.Median(slices.Clone(t.values[:min(len(t.values), 301)]))
	if t.findUnit(); t.unit == 0 || t.subsecond() {
		return
	}
	local := t.column.kind == stamps || t.unit == day
	if local {
		t.zero = math.Floor(t.zero*t.unit/day) * day / t.unit
	}
	for i, v := range t.values {
		t.table.Rows[i].Time = t.seconds(v)
	}
	t.Result = clock.Fit(&t.table, statedHz)
	t.Local = local
}

func (t *timing) findUnit() {
	c := t.column
	named := timeName.MatchString(words(c.name))
	epoch, _ := epochUnit(t.zero, t.step)
	t.unit, t.sure = cmp.Or(clock.SecondsIn(c.unit), epoch), true
	switch {
	case c.kind == stamps:
		t.unit = 1
	case t.unit != 0:
	case clock.Plausible(1/t.step) && (named || c.at == 0):
		t.unit = 1
	case named && !t.counts():
		for _, unit := range []float64{1e-3, 1e-6, 1e-9} {
			if clock.Plausible(1 / (t.step * unit)) {
				t.unit, t.sure = unit, false
			}
		}
	}
}

// startValue returns the column's value at sample 0.
func (t *timing) startValue() float64 {
	if t.Hz == 0 || t.Start == t.table.Rows[0].Time {
		return t.values[0]
	}
	return t.zero + t.Start/t.unit
}

// counts reports whether the column numbers the rows, apart from a few jumps.
func (t *timing) counts() bool {
	steps := differences(t.values)
	return len(steps) > 0 && count(steps, func(d float64) bool { return d == 1 }) >= max(1, len(steps)*9/10) &&
		100*count(steps, func(d float64) bool { return d < 1 }) <= len(steps) && !t.drops(steps)
}

// drops reports whether the column often repeats a value, as ms do just above 1000 Hz.
func (t *timing) drops(steps []float64) bool {
	return count(steps, func(d float64) bool { return d == 0 }) > 2
}

// runsBackward reports whether the rows are sorted by falling time.
func (t *timing) runsBackward() bool {
	if t.step >= 0 {
		return false
	}
	steps := differences(t.values)
	down := count(steps, func(d float64) bool { return d < 0 })
	return down > len(steps)/2 && down > 9*count(steps, func(d float64) bool { return d > 0 })
}

// counted reports whether the column may have been worked out from the row
// number, in which case it would show no gap.
func (t *timing) counted() bool {
	return t.Exact && t.Unbroken && math.Abs(t.startValue()) < 1.5*t.step
}

// wall reports whether the column has a date or the time of day.
func (t *timing) wall() bool {
	unit, _ := epochUnit(t.zero, t.step)
	return t.column.kind == stamps && !t.counted() || t.column.kind != stamps && unit == t.unit
}

func differences(values []float64) []float64 {
	steps := make([]float64, max(0, len(values)-1))
	for i := range steps {
		steps[i] = values[i+1] - values[i]
	}
	return steps
}
