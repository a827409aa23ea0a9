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
	port       string // what the header calls a column that a legend names
	listed     bool   // it is empty, but a legend counts it as a channel
}

// A layout is the shape of a table, as its first rows show it.
type layout struct {
	firstLine int // of the samples
	columns   []column
	suffixes  []suffix
	header    []byte // the first cell of the header, to know its repeats
	spaced    bool   // an empty cell would shift the others
	whole     bool   // the head is all there is
	head      [][][]byte
	meta      metadata
	fold      *fold // nil if a row is one sample
	block     blockHead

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

// arrowed matches a row of a serial monitor, such as "10:00:00.004 -> 512,498".
// It has two separators, and either one alone would lose a channel.
var arrowed = regexp.MustCompile(`^[\d:.]+ -> -?[\d.]+[,;\t]-?\d`)

func readLayout(table *delimited.Reader, warnings *source.Warnings) (*layout, error) {
	all, whole := table.Peek()
	l := &layout{whole: whole, spaced: table.Separator() == ' '}
	rows := slices.DeleteFunc(all, func(row delimited.Row) bool { return len(row.Cells) == 0 })
	if i := slices.IndexFunc(rows, func(row delimited.Row) bool { return arrowed.Match(row.Raw) }); i >= 0 {
		return nil, fmt.Errorf(`line %d: an arrow follows the time, but another separator stands between the samples; replace " -> " with that separator`, rows[i].Line)
	}
	var err error
	if l.fold, rows, err = findFold(rows, whole); err != nil {
		return nil, err
	}
	body := withContent(rows)
	if !whole && len(body) < fewestRows && len(rows)-len(body) > fewestRows {
		return nil, errors.New("its first rows are nearly all empty, too many to find the table among them; delete the empty rows")
	}
	l.suffixes = findSuffixes(body)
	for _, s := range l.suffixes {
		for _, row := range rows {
			s.strip(row.Cells)
		}
	}
	if err := l.findColumns(body); err != nil {
		return nil, err
	}
	first := l.findFirstRow(rows)
	if first == len(rows) {
		return nil, fmt.Errorf("%w: it has no rows of numbers; save the samples with one row each", ErrNotRecording)
	}
	l.firstLine = rows[first].Line
	samples := withContent(rows[first:])
	for _, row := range samples {
		if ok, _ := l.fits(row.Cells); ok {
			l.head = append(l.head, row.Cells)
		}
	}
	if len(l.head) == 0 {
		return nil, errApart
	}
	for _, cells := range spread(l.head, 2000/len(l.columns)+20) {
		for i := range l.columns {
			l.columns[i].notation.Observe(cellAt(cells, i))
		}
	}
	above := withContent(rows[:first])
	l.meta = readMetadata(above)
	l.block = l.readBlockHead(above)
	legends, rest := l.readLegends(above)
	headerErr := l.readHeader(rest, table.Separator(), warnings)
	l.describe(legends, above, warnings)
	l.takeUnits()
	l.findPackedStamps()
	if err := l.assignRoles(); err != nil {
		return nil, err
	}
	if len(l.times) > 0 {
		l.firstLine = samples[0].Line // an empty row has no time, and so is no sample
	}
	for _, c := range l.columns {
		if c.kind == texts && leadName.MatchString(c.name) && !leadKey.MatchString(words(c.name)) {
			warnings.Addf("column %d (%s) starts with text in place of samples and is not read; write NaN for a missing sample", c.at+1, c.name)
		}
	}
	return l, headerErr
}

// withContent returns the rows that hold more than separators.
func withContent(rows []delimited.Row) []delimited.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row delimited.Row) bool { return filled(row.Cells) == 0 })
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

// findPackedStamps knows 20240531235900123 for a date and a time, which no
// single cell can show.
func (l *layout) findPackedStamps() {
	for i := range l.columns {
		c, some := &l.columns[i], spread(l.head, 50)
		if c.kind != numbers || slices.ContainsFunc(some, func(cells [][]byte) bool { _, ok := parseStamp(cellAt(cells, i)); return !ok }) {
			continue
		}
		if s, _ := parseStamp(cellAt(some[0], i)); s.fields > 0 {
			c.kind = stamps
		} else if dateName.MatchString(words(c.name)) {
			c.kind = dates
		}
	}
}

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
		// A column that is filled once in a packet can slip through that sample.
		for i := len(rows) / 3; i < len(rows) && count[empty] == len(body); i++ {
			if cells := rows[i].Cells; len(cells) == width && len(cells[at]) > 0 && isValue(cells[at]) {
				count[kindOf(cells[at])]++
			}
		}
		c := column{at: at}
		count[empty] = 0
		if most := slices.Max(count[:]); most > 0 {
			c.kind = kind(slices.Index(count[:], most))
		}
		if c.kind == numbers {
			valueColumns++
		}
		l.columns = append(l.columns, c)
	}
	if source.CheckChannels(valueColumns-1) != nil { // one may be the time
		return fmt.Errorf("%w, with one row per sample", source.CheckChannels(valueColumns))
	}
	return nil
}
