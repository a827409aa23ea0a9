package ecgtext

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/keybeat/keybeat/pkg/delimited"
)

// fits reports whether a row could be one of samples, and whether it holds any.
func (l *layout) fits(cells [][]byte) (ok, valued bool) {
	if isComment(cells) {
		return false, false
	}
	for i, c := range l.columns[:min(len(cells), len(l.columns))] {
		switch k := kindOf(cells[i]); {
		case k == empty:
			// A word such as NaN stands for a sample.
			valued = valued || len(cells[i]) > 2 && cells[i][0] != '-' && c.kind <= numbers && len(cells) == len(l.columns)
		case c.kind == texts:
		case k == c.kind || k == numbers && c.kind == empty:
			valued = valued || k == numbers
		case k == texts && c.kind == empty && valued: // a note beside the samples
		case k == dates && c.kind == stamps: // midnight, as some programs write it
		default:
			return false, false
		}
	}
	return true, valued
}

// findFirstRow returns where the samples start. Metadata may have rows of bare
// numbers too, but text soon follows those.
func (l *layout) findFirstRow(rows []delimited.Row) int {
	const settled = 4
	if l.fold != nil {
		return len(rows) - count(rows, func(row delimited.Row) bool { return row.Line >= l.fold.firstLine })
	}
	isText := func(row delimited.Row) bool {
		ok, _ := l.fits(row.Cells)
		return !ok && (recognisedCell(row.Cells[0]) || len(l.columns) > 1 && !isComment(row.Cells) && !slices.ContainsFunc(row.Cells, isValue))
	}
	for i, row := range rows {
		if _, valued := l.fits(row.Cells); !valued || l.numbersColumns(rows[i:]) || i > 0 && i+1 < len(rows) && countsSamples(rows[i-1], row, rows[i+1]) {
			continue
		}
		if next := rows[i+1:]; len(next) > 2*settled && slices.ContainsFunc(next[:settled], isText) && !l.headed(rows[:i]) {
			continue
		}
		return l.firstMissing(rows, i)
	}
	return len(rows)
}

// firstMissing returns where the missing samples begin that come before the
// first good row.
func (l *layout) firstMissing(rows []delimited.Row, good int) int {
	i, headed := good, false
	for ; i > 0; i-- {
		above := rows[i-1].Cells
		ok, valued := l.fits(above)
		timed := i > 1 && filled(above) > 1 && isValue(above[0]) && kindOf(above[0]) == l.columns[0].kind
		// A word such as "off" on row after row is a device's mark of a loose lead.
		repeated := i > 1 && bytes.Equal(rows[i-1].Raw, rows[i-2].Raw) || i < good && bytes.Equal(rows[i-1].Raw, rows[i].Raw)
		if filled(above) == 0 && (i == good || filled(rows[i].Cells) > 0) {
			headed = l.headed(rows[:i]) // once for each run of empty rows
		}
		if len(above) != len(l.columns) || valued || isComment(above) || filled(above) == 0 && !headed ||
			!ok && !timed && !repeated {
			break
		}
	}
	// A single row of dashes is one of units.
	if i == good-1 && len(bytes.Trim(rows[i].Raw, "-,;\t \"")) == 0 && filled(rows[i].Cells) > 0 {
		return good
	}
	return i
}

func isValue(cell []byte) bool { k := kindOf(cell); return k != empty && k != texts }

// headed reports whether the last of these rows that is not empty names a lead
// in a row as wide as the table.
func (l *layout) headed(rows []delimited.Row) bool {
	for _, row := range slices.Backward(rows) {
		if filled(row.Cells) > 0 {
			return len(row.Cells) == len(l.columns) && slices.ContainsFunc(row.Cells, namesLead)
		}
	}
	return false
}

// numbersColumns reports whether the first row is "0,1,2" or ",0,1", which is
// the header that pandas writes for an array.
func (l *layout) numbersColumns(rows []delimited.Row) bool {
	cells := rows[0].Cells
	if len(cells) < 2 || rows[0].Line > 1 || len(rows) < 2 {
		return false
	}
	// A first sample "0,1" would be followed by a later time than 0.
	if v, ok := (delimited.Notation{}).Parse(rows[1].Cells[0]); len(cells) == 2 && len(cells[0]) > 0 && ok && v > 0 && v == float64(int64(v)) {
		return false
	}
	if len(cells[0]) == 0 {
		cells = cells[1:]
	}
	for i, cell := range cells {
		if string(cell) != fmt.Sprint(i) {
			return false
		}
	}
	return true
}

// countsSamples reports whether a row gives the length of each channel, as
// AcqKnowledge writes it between "CH1" and the samples.
func countsSamples(above, row, below delimited.Row) bool {
	last := filled(row.Cells) - 1
	length := row.Cells[last]
	return bytes.HasPrefix(cellAt(above.Cells, last), []byte("CH")) && len(length) > 2 && !bytes.ContainsAny(length, ".,-") &&
		(len(row.Cells[0]) == 0 || slices.ContainsFunc(below.Cells, func(cell []byte) bool { return bytes.ContainsAny(cell, ".,") })) &&
		!slices.ContainsFunc(row.Cells, func(cell []byte) bool { return len(cell) > 0 && !bytes.Equal(cell, length) })
}
