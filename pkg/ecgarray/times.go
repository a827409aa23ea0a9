package ecgarray

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/clock"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// MATLAB counts days from the year 0. A count between firstDay and lastDay is in this century.
const (
	secondsPerDay     = 24 * 60 * 60
	dayOf1970         = 719529
	firstDay, lastDay = 730486, 767011
)

// farthest keeps the sums of wild times finite, in seconds.
const farthest = 1e12

// times is a vector or column that may hold the time or the number of each sample.
type times struct {
	column     array.Column
	owner      *array.Variable
	name, unit string

	// The rest is set by measure. The rate of the fit is 0 if the column gives none.
	measured bool
	fit      clock.Result
	// The time of a value is (value - origin) * seconds.
	origin, seconds float64
	// since1970 is the moment of origin, if the column tells it.
	since1970 float64
	// guessed says that only the rate that results tells the unit, and counts that the values go 0, 1, 2.
	guessed, counts, backward bool
}

// clocks returns the columns of times in a file, those that are named so first.
func (w *workspace) clocks(tables []*table) (all []*times, err error) {
	for _, v := range w.variables {
		if rows, columns, _ := v.Extent(); v.Stream != nil && rows >= fewestSamples && columns == 1 && (isTime(v.Name) || v.Type.TicksPerSecond > 0) {
			t := &times{column: v.Column(0), owner: v, name: cmp.Or(v.Name, "time")}
			if t.unit, err = w.unitOf(v); err != nil {
				return nil, err
			}
			all = append(all, t)
		}
	}
	for _, t := range tables {
		all = append(all, t.times...)
	}
	unnamed := slices.DeleteFunc(slices.Clone(all), (*times).named)
	return append(slices.DeleteFunc(all, func(t *times) bool { return !t.named() }), unnamed...), nil
}

func (t *times) named() bool { return isTime(t.name) || t.column.Type.TicksPerSecond > 0 }

// sound reports whether the measured rate can be an ECG's.
func (t *times) sound() bool { return clock.Plausible(t.fit.Hz) && !t.fit.Senseless }

// doubtful reports whether the measured rate yields to one that is stated. A
// computer's stamps that run faster than any link are those of a download.
func (t *times) doubtful() bool {
	const fastestLinkHz, slowestLeadHz = 1050, 50
	return t.guessed || t.fit.Hz < slowestLeadHz || t.fit.Hz > ecg.MaxHz || !t.fit.Exact && t.fit.Hz > fastestLinkHz
}

// unitOf returns the text of a variable such as "isi_units", or "".
func (w *workspace) unitOf(v *array.Variable) (string, error) {
	stated := cmp.Or(w.beside(v.Scope, v.Name+"_units"), w.beside(v.Scope, v.Name+"_unit"))
	if stated == nil {
		return "", nil
	}
	texts, err := readTexts([]*array.Variable{stated})
	return strings.Join(texts, ","), err
}

// namedUnit returns the seconds in the unit that ends a name such as "time_ms", or 0.
func namedUnit(name string) float64 {
	w := words(name)
	return clock.SecondsIn(w[strings.LastIndexByte(w, ' ')+1:])
}

// measure fits a rate to the first rows, once. stated is the rate that the file or
// the user gives, or 0. The samples of a lead show which rows are repeated.
func (t *times) measure(stated float64, lead array.Column) error {
	const probedRows, firstRows = 1 << 17, 301
	if t.measured {
		return nil
	}
	values, err := t.column.First(probedRows)
	first := slices.IndexFunc(values, finite)
	if t.measured = true; err != nil || first < 0 {
		return err
	}
	last, ones, falls := values[first], 0, 0
	for i, v := range values {
		if !finite(v) {
			values[i] = last
		} else if v == last+1 {
			ones++
		} else if v < last {
			falls++
		}
		last = values[i]
	}
	// The very first value may be wrong.
	t.origin, t.backward = numeric.Median(slices.Clone(values[:min(len(values), firstRows)])), 10*falls > 9*len(values)
	counts := 10*ones >= 9*len(values)
	if t.findUnit(clock.RoughStep(values), counts); t.seconds == 0 {
		t.counts = counts && falls == 0
		return nil
	}
	samples, err := lead.First(int64(len(values)))
	if err != nil {
		return err
	}
	table := clock.Table{Rows: make([]clock.Row, len(values)), Values: make([]float32, len(values)), Width: 1}
	for i, v := range values {
		table.Rows[i] = clock.Row{Time: min(max((v-t.origin)*t.seconds, -farthest), farthest), Other: math.NaN(), Line: i + 1}
	}
	for i, v := range samples {
		table.Values[i] = float32(v)
	}
	t.fit = clock.Fit(&table, stated)
	return nil
}

// findUnit goes by the column's type, by a stated unit, by the size of its
// values, and last by the unit that makes a step that of an ECG.
func (t *times) findUnit(step float64, counts bool) {
	if !(step > 0) {
		return
	}
	t.seconds = cmp.Or(clock.SecondsIn(t.unit), namedUnit(t.name))
	if t.column.Type.TicksPerSecond > 0 {
		t.seconds = 1
	}
	fits := func(unit float64) bool { return t.seconds == unit || t.seconds == 0 && clock.Plausible(1/(step*unit)) }
	if t.origin > firstDay && t.origin < lastDay && step*secondsPerDay < 1 && fits(secondsPerDay) {
		t.seconds, t.since1970 = secondsPerDay, float64((t.origin-dayOf1970)*secondsPerDay)
		return
	}
	for _, unit := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if recent := t.origin*unit >= 1e9 && t.origin*unit < 3e9; fits(unit) && (recent || t.column.Type.Kind == array.Moment) {
			t.seconds, t.since1970 = unit, float64(t.origin*unit)
			return
		}
	}
	for _, unit := range []float64{1, 1e-3, 1e-6, 1e-9} {
		// Whole numbers that rise under another name are the places of beats or the like.
		if t.seconds == 0 && fits(unit) && (unit == 1 || !counts && (t.named() || t.name == "")) {
			t.seconds, t.guessed = unit, unit != 1
		}
	}
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
