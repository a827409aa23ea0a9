package ecgtext

import (
	"math"
	"time"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/clock"
)

// A timeReader turns the cells of a time column into one rising scale: seconds
// for stamps, across midnights, and the column's own unit for numbers.
type timeReader struct {
	column, dateColumn *column
	packed             bool    // its numbers are hhmmss
	period             float64 // of a counter that keeps turning over, or 0

	last       stamp
	started    bool
	lastNumber float64
	offset     float64 // what has turned over: days, hours or a counter's range

	// The latest value, the latest turn, and the value before that turn.
	latest, turn, beforeTurn float64
}

// rewound returns a reader of the same column that has read no row.
func (r *timeReader) rewound() timeReader {
	return timeReader{column: r.column, dateColumn: r.dateColumn, packed: r.packed, period: r.period}
}

// read returns the time of a row, and whether it has one.
func (r *timeReader) read(cells [][]byte) (float64, bool) {
	offset, date := r.offset, r.last.date
	v, ok := r.parse(cells)
	switch {
	case !ok:
		return 0, false
	case r.offset > offset && r.period == 0 && (r.last.date.year == 0 || r.last.date == date):
		r.turn, r.beforeTurn = r.offset-offset, r.latest
	case r.turn > 0 && v-r.latest > r.turn/4 && math.Abs(v-r.turn-r.beforeTurn) < r.turn/200:
		// What looked like a turn was a wrong time, or a packet out of order.
		r.offset, v, r.turn = r.offset-r.turn, v-r.turn, 0
	}
	r.latest = v
	return v, true
}

func (r *timeReader) parse(cells [][]byte) (float64, bool) {
	cell := cellAt(cells, r.column.at)
	if r.column.kind != stamps {
		v, ok := r.column.notation.Parse(cell)
		if !ok {
			return 0, false
		}
		return r.follow(v), true
	}
	s, ok := parseStamp(cell)
	if !ok {
		// A no-break space may stand before AM or PM.
		if s, ok = parseStamp([]byte(delimited.Text(cell))); !ok {
			return 0, false
		}
	}
	if r.dateColumn != nil && s.date.year == 0 {
		d, _ := parseStamp(cellAt(cells, r.dateColumn.at))
		s.date = d.date
	}
	switch back := r.last.seconds - s.seconds; {
	case !r.started:
		r.started = true
	case s.date != r.last.date && s.date.year != 0 && r.last.date.year != 0:
		r.offset += secondsBetween(r.last.date, s.date)
	case back < 60 || s.date.year != 0 && back < day/2-60:
	case s.fields == 2 && back > 1800 && r.last.seconds < 3600:
		r.offset += 3600 // a spreadsheet shows only minutes and seconds
	case back > day/2-60 && back <= day/2 && r.last.seconds < day/2+3600:
		r.offset += day / 2 // a clock of twelve hours without AM and PM
	case back > day/2 && r.last.seconds < day+1:
		r.offset += day
	}
	r.last = s
	return r.offset + s.seconds - float64(s.zone), true
}

// follow keeps up with a count that turns over, as seconds do at 60 and a
// microcontroller's microseconds after 71 minutes.
func (r *timeReader) follow(v float64) float64 {
	if r.packed {
		v -= float64(40*math.Floor(v/100)) + float64(2400*math.Floor(v/10000))
	}
	if back := r.lastNumber - v; back > 0 && r.period > 0 {
		r.offset += r.period
	} else if back > 0 && v >= 0 {
		for _, turn := range [...]float64{60, 1 << 16, day, 1 << 24, 1000 * day, 1 << 32} {
			// Without a column of minutes before it, 60 to 0 joins two recordings.
			if r.lastNumber < turn && back >= min(turn*0.995, turn-1) && (turn != 60 || r.column.at > 0) {
				r.offset += turn
			}
		}
	}
	r.lastNumber = v
	return r.offset + v
}

// secondsBetween takes the reading of two dates under which the second follows
// the first most closely.
func secondsBetween(from, to date) float64 {
	best := math.Inf(1)
	for _, a := range from.days() {
		for _, b := range to.days() {
			if d := b.Sub(a).Seconds(); math.IsInf(best, 1) || d > 0 && (d < best || best <= 0) {
				best = d
			}
		}
	}
	if math.IsInf(best, 1) {
		return day
	}
	return best
}

// spreadsheetEpoch is day 0 of spreadsheets, in days from that of Unix.
const spreadsheetEpoch = -25569

// .NET counts ticks of 100 ns from the year 1, which is in seconds from 1970.
const tick, tickEpoch = 1e-7, -62135596800

// epochUnit returns the unit of a number that is a time since 1970 of the years
// 2001 to 2065, and that time; or 0. Later ones are LabVIEW's, which count from
// 1904. The step tells a spreadsheet's day numbers from seconds, and ticks from ns.
func epochUnit(value, step float64) (float64, time.Time) {
	at := func(seconds float64) time.Time { return time.UnixMicro(int64(math.Round(seconds * 1e6))).UTC() }
	recent := func(seconds float64) bool { return seconds >= 1e9 && seconds < 3e9 }
	for _, unit := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if seconds := value * unit; recent(seconds) && clock.Plausible(1/(step*unit)) {
			return unit, at(seconds)
		}
	}
	if seconds := float64(value*tick) + tickEpoch; recent(seconds) && 1/(step*tick) >= 50 && clock.Plausible(1/(step*tick)) {
		return tick, at(seconds).Round(time.Millisecond)
	}
	if value > 36892 && value < 72000 && clock.Plausible(1/(step*day)) {
		return day, at((value + spreadsheetEpoch) * day).Round(time.Millisecond)
	}
	return 0, time.Time{}
}
