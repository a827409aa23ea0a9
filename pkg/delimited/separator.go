package delimited

import (
	"bytes"
	"io"
	"math"
	"regexp"
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/listcell"
)

// none separates nothing, for a table of one column.
const none = '\n'

// moment matches dates and clock times.
var moment = regexp.MustCompile(`^\[?(\d+[-/.](\d+|[A-Za-z]{3})[-/.]\d+[T ]*)?(\d+:\d[\d:]*([.,]\d+)?)?( ?[APap][Mm]| ?Z| ?UTC| ?[-+][\d:]+| \d+/\d+/\d+)?\]?$`)

func isValue(cell []byte) bool {
	number, _ := CutUnit(cell)
	_, ok := Notation{}.Parse(number)
	return ok || moment.Match(cell)
}

// lastRows returns the last lines in sight, which are past any titles.
func (r *Reader) lastRows() []byte {
	const judged = 200
	lines := r.filledRows(none)
	var text []byte
	for i, n := len(lines)-1, 0; i >= len(lines)/3 && n < judged && len(text) < lookahead/2; i-- {
		text, n = append(append(text, lines[i].Raw...), '\n'), n+1
	}
	return text
}

// filledRows returns the rows in sight that hold more than separators.
func (r *Reader) filledRows(separator byte) []Row {
	rows, _ := r.peek(separator)
	return slices.DeleteFunc(rows, func(row Row) bool { return bare(row.Raw) })
}

func splitAll(text []byte, separator byte) []Row {
	rows, _ := (&Reader{err: io.EOF, buf: text}).peek(separator)
	return rows
}

// detectSeparator picks the separator that leaves the most rows of text with
// nothing but values, and failing that with the most values.
func (r *Reader) detectSeparator(text []byte) byte {
	for _, separator := range separators {
		if separator != space && r.separatesLists(text, separator) {
			return separator
		}
	}
	best, bestScore := byte(none), 0.0
	for _, separator := range append(separators[:len(separators):len(separators)], none) {
		rows := splitAll(text, separator)
		score, split := 0.0, 0
		for _, row := range rows {
			if len(row.Cells) > 1 {
				split++
			}
		}
		// Cells that are no values are slow to judge, and a row scores 1 at most.
		if separator != none && 2*split <= len(rows) || float64(len(rows)) <= bestScore*clearly(best, separator) {
			continue
		}
		for _, row := range rows {
			values, filled := 0, 0
			for _, cell := range row.Cells {
				if !Missing(cell) {
					filled++
					if isValue(cell) {
						values++
					}
				}
			}
			if score += float64(values) / float64(max(1, filled)); filled == 0 {
				score++
			}
		}
		// A later separator must be clearly better: cutting a text or a decimal
		// comma in two also raises the share of values.
		if score > bestScore*clearly(best, separator) {
			best, bestScore = separator, score
		}
	}
	if (best == ',' || best == none) && r.hasDecimalCommas() {
		return none
	}
	if best == none && r.headedBy(',') {
		return ','
	}
	return best
}

// separatesLists reports whether most of text is rows with a list in one of
// their cells. Unless brackets or quotes enclose the list, or it is longer than
// a row of leads, a header must show that it is one cell.
func (r *Reader) separatesLists(text []byte, separator byte) bool {
	const mostLeads = 13 // with the decimals of a time before them
	if bytes.IndexByte(text, separator) < 0 {
		return false
	}
	rows, listing, enclosed := splitAll(text, separator), 0, false
	for _, row := range rows {
		if len(row.Cells) < 2 {
			continue
		}
		if at := slices.IndexFunc(row.Cells, listcell.Is); at >= 0 && !isValue(row.Cells[at]) {
			listing += len(row.Raw)
			enclosed = listcell.Bracketed(row.Cells[at]) || bytes.Contains(row.Raw, append([]byte{'"'}, row.Cells[at]...)) ||
				len(row.Cells) == 2 && len(listcell.Split(nil, row.Cells[at])) > mostLeads
		}
	}
	if 2*listing < len(text) {
		return false
	}
	first := r.filledRows(separator)
	return enclosed || len(first) > 0 && len(first[0].Cells) == len(rows[0].Cells) && !slices.ContainsFunc(first[0].Cells, isValue)
}

func clearly(best, challenger byte) float64 {
	if best == ',' && challenger == space {
		return 1.2
	}
	return 3
}

// headedBy reports whether a table whose rows mostly have one cell has more in
// some of them and in its first line, as when empty last cells are left out.
func (r *Reader) headedBy(separator byte) bool {
	rows := r.filledRows(separator)
	for _, row := range rows[len(rows)/2:] {
		if len(row.Cells) > 1 && len(row.Cells) <= len(rows[0].Cells) {
			return true
		}
	}
	return false
}

var commaNumber = regexp.MustCompile(`^[-+−]?(\d+)(?:,(\d+)(?:[eE][-+]?\d+)?)?$`)

// hasDecimalCommas tells one column of numbers like "-0,095" from two columns
// of integers like "512,498".
func (r *Reader) hasDecimalCommas() bool {
	rows, _ := r.peek(none)
	var numbers, other, pairs, fractions, headerCommas int
	var wholes, parts []float64
	digits := map[string]bool{}
	for _, row := range rows {
		if bare(row.Raw) && numbers == 0 {
			headerCommas = 0 // metadata, not a header
		}
		if bare(row.Raw) || Missing(row.Cells[0]) {
			continue
		}
		number, _ := CutUnit(row.Cells[0])
		m := commaNumber.FindSubmatch(number)
		switch {
		case m == nil && numbers == 0:
			headerCommas = bytes.Count(row.Raw, []byte(","))
		case m == nil:
			other++
		case m[2] != nil:
			pairs++
			if len(m[2]) > 1 && m[2][0] == '0' || bytes.HasPrefix(m[0], []byte("-0,")) {
				fractions++
			}
			digits[string(m[2])] = true
			before, _ := Notation{}.Parse(m[1])
			after, _ := Notation{}.Parse(m[2])
			wholes, parts = append(wholes, before), append(parts, after)
			fallthrough
		default:
			numbers++
		}
	}
	if pairs == 0 || other > numbers/50 {
		return false
	}
	// No program writes an integer as "095" or "-0", or leaves out a column at
	// random. Tenths show neither, but take all ten values and no others.
	tenths := len(digits) >= 9
	for d := range digits {
		tenths = tenths && len(d) == 1
	}
	// The decimals of a signal look like noise, which a second signal does not.
	noise := pairs > 100 && Flows(wholes) && !slices.IsSorted(wholes) && !Flows(parts)
	return fractions > 0 || headerCommas == 0 && (tenths || noise || numbers-pairs > numbers/50)
}

// Flows reports whether each number of a column is close to the one before, as
// in a signal and unlike in a list.
func Flows(values []float64) bool {
	var near, far float64
	for i := 1; i < len(values); i++ {
		near, far = near+math.Abs(values[i]-values[i-1]), far+math.Abs(values[i]-values[(i+len(values)*3/7)%len(values)])
	}
	return near <= 0.75*far
}
