package ecgtext

import (
	"bytes"
	"strconv"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/clock"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A suffix is the unit that the cells of a column carry, as in "4 ms".
type suffix struct {
	at      int
	written []byte
	unit    string
}

// findSuffixes goes by the later rows, which are past any titles.
func findSuffixes(rows []delimited.Row) []suffix {
	var body [][][]byte
	for _, row := range spread(rows[len(rows)/3:], 30) {
		body = append(body, row.Cells)
	}
	var suffixes []suffix
	for at := 0; len(body) > 0 && at < len(body[len(body)/2]); at++ {
		s, carrying, valued := suffix{at: at}, 0, 0
		for _, cells := range body {
			if _, unit := delimited.CutUnit(cellAt(cells, at)); unit != nil {
				s.written, s.unit, carrying = unit, delimited.Text(unit), carrying+1
			}
			if !delimited.Missing(cellAt(cells, at)) {
				valued++
			}
		}
		if 2*carrying > valued {
			suffixes = append(suffixes, s)
		}
	}
	return suffixes
}

// strip leaves a bare number in the column's unit. Instruments go from 999 µV
// to 1.001 mV within one column.
func (s suffix) strip(cells [][]byte) {
	number, unit := delimited.CutUnit(cellAt(cells, s.at))
	if unit == nil {
		return
	}
	if bytes.Equal(unit, s.written) {
		cells[s.at] = number
		return
	}
	other := delimited.Text(unit)
	if v, ok := (delimited.Notation{}).Parse(number); ok && isVoltage(other) == isVoltage(s.unit) {
		cells[s.at] = strconv.AppendFloat(nil, v*sizeOf(other)/sizeOf(s.unit), 'e', 14, 64)
	}
}

// sizeOf returns a unit of time in seconds, or one of voltage in mV.
func sizeOf(unit string) float64 {
	if converted, factor := source.Unit(unit); converted == "mV" {
		return factor
	}
	return clock.SecondsIn(unit)
}

// takeUnits gives columns the unit that their cells carry, or that stands in a
// column of its own beside them, as it does where spaces separate.
func (l *layout) takeUnits() {
	for _, s := range l.suffixes {
		if s.at < len(l.columns) {
			l.columns[s.at].unit = s.unit
		}
	}
	for at := 1; at < len(l.columns); at++ {
		if unit := delimited.Text(cellAt(l.head[0], at)); l.columns[at-1].kind == numbers && sizeOf(unit) > 0 && !l.varies(at) {
			l.columns[at-1].unit, l.columns[at] = unit, column{at: at}
		}
	}
}
