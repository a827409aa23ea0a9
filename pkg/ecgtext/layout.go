package ecgtext

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// ErrNotRecording is matched by the errors for files that hold no table of
// samples at all, as opposed to one with a fault.
var ErrNotRecording = errors.New("not a recording")

// A kind is what most cells of a column hold.
type kind uint8

const (
	empty kind = iota
	numbers
	stamps // clock times, with or without a date
	dates
	texts
)

func kindOf(cell []byte) kind {
	if len(cell) == 0 {
		return empty
	}
	if _, ok := (delimited.Notation{}).Parse(cell); ok {
		return numbers
	}
	if s, ok := parseStamp(cell); ok && s.fields > 0 {
		return stamps
	} else if ok {
		return dates
	}
	if delimited.Missing(cell) {
		return empty
	}
	return texts
}

// A column is one column of the table.
type column struct {
	at         int
	kind       kind
	notation   delimited.Notation
	name, unit string
}

// A layout is the shape of a table, as its first rows show it.
type layout struct {
	firstLine int // of the samples
	columns   []column
	header    []byte // the first cell of the header, to know its repeats
	spaced    bool   // an empty cell would shift the others
	whole     bool   // the head is all there is
	head      [][][]byte
	meta      metadata

	channels []*column
	times    []*column // those that may tell the time
	date     *column   // goes with a time that has none
	lead     bool      // a channel is named as an ECG lead
	listLike bool      // its rows look like items, not like the samples of a signal
}

func cellAt(cells [][]byte, at int) []byte {
	if at < len(cells) {
		return cells[at]
	}
	return nil
}

// filled returns the width of a row without the empty cells at its end.
func filled(cells [][]byte) int {
	n := len(cells)
	for n > 0 && len(cells[n-1]) == 0 {
		n--
	}
	return n
}

func isComment(cells [][]byte) bool {
	first := cellAt(cells, 0)
	// Spreadsheets write #N/A for an error, and ### for a number that does not fit.
	return len(first) > 0 && (first[0] == '#' && !delimited.Missing(first) && !bytes.HasPrefix(first, []byte("####")) ||
		first[0] == '%' || bytes.HasPrefix(first, []byte("//")))
}

func readLayout(table *delimited.Reader, warnings *source.Warnings) (*layout, error) {
	all, whole := table.Peek()
	l := &layout{whole: whole, spaced: table.Separator() == ' '}
	rows := slices.DeleteFunc(all, func(row delimited.Row) bool { return len(row.Cells) == 0 })
	if err := l.findColumns(rows); err != nil {
		return nil, err
	}
	first := l.findFirstRow(rows)
	if first == len(rows) {
		return nil, fmt.Errorf("%w: it has no rows of numbers; save the samples with one row each", ErrNotRecording)
	}
	l.firstLine = rows[first].Line
	for _, row := range rows[first:] {
		if ok, _ := l.fits(row.Cells); ok {
			l.head = append(l.head, row.Cells)
		}
	}
	for _, cells := range spread(l.head, 2000/len(l.columns)+20) {
		for i := range l.columns {
			l.columns[i].notation.Observe(cellAt(cells, i))
		}
	}
	above := slices.DeleteFunc(rows[:first], func(row delimited.Row) bool { return filled(row.Cells) == 0 })
	l.meta = readMetadata(above)
	headerErr := l.readHeader(above, table.Separator(), warnings)
	if err := l.assignRoles(); err != nil {
		return nil, err
	}
	return l, headerErr
}

// spread returns about n items from all over a list.
func spread[T any](list []T, n int) []T {
	var some []T
	// An odd step does not keep hitting the same row of a pattern.
	for i := 0; i < len(list); i += len(list)/n | 1 {
		some = append(some, list[i])
	}
	return some
}

var voltage = regexp.MustCompile(`^[-+]?[\d.,]+ ?[muµμ]?V$`)

// findColumns takes the width of the table and the kinds of its columns from
// the later rows, which are past any titles.
func (l *layout) findColumns(rows []delimited.Row) error {
	var body [][][]byte
	widths := map[int]int{}
	width := 0
	for _, row := range spread(rows[len(rows)/3:], 300) {
		if n := len(row.Cells); filled(row.Cells) > 0 && !isComment(row.Cells) {
			body = append(body, row.Cells)
			if widths[n]++; widths[n] > widths[width] {
				width = n
			}
		}
	}
	// Some writers leave out the last cells of a row when they are empty.
	for n, count := range widths {
		if n > width && count > 1+len(body)/10 {
			width = n
		}
	}
	var valueColumns int64
	for at := range width {
		var count [texts + 1]int
		for _, cells := range body {
			count[kindOf(cellAt(cells, at))]++
		}
		c := column{at: at}
		count[empty] = 0
		if most := slices.Max(count[:]); most > 0 {
			c.kind = kind(slices.Index(count[:], most))
		}
		if c.kind == numbers {
			valueColumns++
		}
		if c.kind == texts && len(body) > 100 && voltage.Match(cellAt(body[len(body)/2], at)) {
			return fmt.Errorf("column %d has a unit in each cell; move the unit to the header", at+1)
		}
		l.columns = append(l.columns, c)
	}
	if source.CheckChannels(valueColumns-1) != nil { // one may be the time
		return fmt.Errorf("%w, with one row a sample", source.CheckChannels(valueColumns))
	}
	return nil
}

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
	isText := func(row delimited.Row) bool {
		ok, _ := l.fits(row.Cells)
		name, _ := splitUnit(delimited.Text(row.Cells[0]))
		return !ok && (recognised(name) || len(l.columns) > 1 && !isComment(row.Cells) && !slices.ContainsFunc(row.Cells, isValue))
	}
	for i, row := range rows {
		if _, valued := l.fits(row.Cells); !valued || l.numbersColumns(rows[i:]) {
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
	i := good
	for ; i > 0; i-- {
		above := rows[i-1].Cells
		ok, valued := l.fits(above)
		timed := len(l.columns) > 1 && l.columns[0].kind != texts && isValue(above[0]) && kindOf(above[0]) == l.columns[0].kind
		// A word such as "off" on row after row is a device's mark of a loose lead.
		repeated := i > 1 && bytes.Equal(rows[i-1].Raw, rows[i-2].Raw) || i < good && bytes.Equal(rows[i-1].Raw, rows[i].Raw)
		if len(above) != len(l.columns) || valued || isComment(above) || filled(above) == 0 && !l.headed(rows[:i]) ||
			!ok && !(timed && i > 1 && filled(above) > 1) && !repeated {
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
			return len(row.Cells) == len(l.columns) && slices.ContainsFunc(row.Cells, func(cell []byte) bool {
				name, _ := splitUnit(delimited.Text(cell))
				return leadName.MatchString(name)
			})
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
