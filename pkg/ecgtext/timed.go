package ecgtext

import (
	"math"

	"github.com/keybeat/keybeat/pkg/internal/clock"
)

// A scale is a time column with what turns its values into seconds.
type scale struct {
	timeReader
	zero, unit float64
}

func (s *scale) seconds(value float64) float64 { return float64((value - s.zero) * s.unit) }

// A timer is how the rows of a table are placed in time.
type timer struct {
	pace clock.Pace
	// other is a second clock. Its column is nil if there is none.
	first, other scale
	start        float64 // the first clock's stamp of sample 0
	// origin is that clock's time at Placing.Origin, if originated.
	origin     float64
	originated bool
}

// timed is the state of a pass over a table with a time column.
type timed struct {
	*clock.Follower
	timer
	latest float64
	rows   int
}

func (r *Reader) startTimed() *timed {
	return &timed{Follower: clock.Follow(r.timer.pace, len(r.selected), r.readTimed), timer: *r.timer, latest: r.timer.start}
}

// otherEvery is how many rows share one reading of the second clock. It is
// prime, so that in time it meets every place in a packet.
const otherEvery = 13

// readTimed is a [clock.Source]. It may pass over any row: the time of the next shows what is missing.
func (r *Reader) readTimed(table *clock.Table) error {
	t := r.timed
	for range batchRows {
		cells, err := r.nextRow()
		if err != nil {
			return err
		}
		row := clock.Row{Time: t.latest, Other: math.NaN(), Line: r.rows.Line()}
		if v, ok := t.first.read(cells); ok {
			// A line that is cut short within its time has no samples.
			if row.Time = t.first.seconds(v); len(cells) <= t.first.column.at+1 && len(cells) < len(r.layout.columns) && math.Abs(row.Time-t.latest)*r.hz > 2 {
				r.slippedRows.Add(row.Line)
				continue
			}
		} else if !r.layout.untimed(cells, t.first.column) && !r.layout.badlyTimed(cells, t.first.column) {
			if filled(cells) > 0 {
				r.textRows.Add(row.Line)
			}
			continue
		}
		if t.rows++; t.other.column != nil && t.rows%otherEvery == 0 {
			if v, ok := t.other.read(cells); ok {
				row.Other = t.other.seconds(v)
			}
		}
		t.latest = row.Time
		table.Rows, table.Values = append(table.Rows, row), r.convert(table.Values, cells, r.selected)
	}
	return nil
}

// badlyTimed reports whether a row is whole but for a time that is cut short or garbled.
func (l *layout) badlyTimed(cells [][]byte, time *column) bool {
	if len(cells) != len(l.columns) || !startsNumber(cells[time.at]) {
		return false
	}
	_, ok := l.channels[0].notation.Parse(cells[l.channels[0].at])
	return ok
}
