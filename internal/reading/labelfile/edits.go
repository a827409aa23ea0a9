package labelfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/reading/draft"
	"github.com/keybeat/keybeat/pkg/delimited"
)

// ReadEdits returns the rows of a table with the columns action, start_s, end_s and value, of which the
// last two may be absent. On any fault it returns no rows, and an error that starts with name and gives the line.
func ReadEdits(r io.Reader, name string) ([]draft.Request, error) {
	requests, err := readEdits(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return requests, nil
}

func readEdits(r io.Reader) (requests []draft.Request, _ error) {
	t, err := openTable(r, "action", "start_s")
	if err != nil {
		return nil, err
	}
	// A misspelt end_s would silently make one moment of every span.
	for _, name := range []string{"end_s", "value"} {
		if slices.Contains(t.names[t.column(name)+1:], name) && t.column(name) >= 0 {
			return nil, t.atLine(fmt.Errorf("two columns are named %q; rename one", name))
		}
		if other := slices.IndexFunc(t.names, func(n string) bool { return n != "" && !slices.Contains(editColumns, n) }); t.column(name) < 0 && other >= 0 {
			return nil, t.atLine(fmt.Errorf("there is a column %.40q but none named %q; name the columns %s", t.names[other], name, strings.Join(editColumns, ",")))
		}
	}
	var times []cellOnLine
	for {
		cells, err := t.next()
		if errors.Is(err, io.EOF) {
			return requests, checkDecimalMarks(times, t.Separator())
		} else if err != nil {
			return nil, err
		}
		request, err := t.requestOf(cells)
		if err != nil {
			return nil, t.atLine(err)
		}
		requests = append(requests, request)
		times = append(times, cellOnLine{t.cell(cells, "start_s"), t.Line()}, cellOnLine{t.cell(cells, "end_s"), t.Line()})
	}
}

type cellOnLine struct {
	text string
	line int
}

// checkDecimalMarks refuses a time such as "1,805" where the file has another decimal mark, or commas between its cells.
func checkDecimalMarks(times []cellOnLine, separator byte) error {
	decimal := map[byte]bool{}
	for _, c := range times {
		if i := strings.LastIndexAny(c.text, ".,"); i >= 0 && !threeDigits.MatchString(c.text) {
			decimal[c.text[i]] = true
		}
	}
	for _, c := range times {
		if !threeDigits.MatchString(c.text) {
			continue
		}
		if mark := c.text[len(c.text)-len(".000")]; !decimal[mark] && (len(decimal) > 0 || mark == separator) {
			return fmt.Errorf("line %d: %q could have decimals or a thousands separator; write the seconds without one, and with one decimal mark throughout", c.line, c.text)
		}
	}
	return nil
}

var editColumns = []string{"action", "start_s", "end_s", "value"}

func (t *table) requestOf(cells [][]byte) (r draft.Request, err error) {
	if slices.ContainsFunc(cells[min(len(cells), len(t.names)):], func(cell []byte) bool { return len(cell) > 0 }) {
		return r, fmt.Errorf("the row has %d cells but the header has %d; put quotes around a note or a number that holds a comma", len(cells), len(t.names))
	}
	r = draft.Request{Line: t.Line(), Action: strings.ToLower(t.cell(cells, "action"))}
	if i := t.column("value"); i >= 0 && i < len(cells) {
		r.Value = delimited.Text(cells[i])
	}
	if r.Action != "note" && blank(r.Value) {
		r.Value = ""
	}
	if r.Start, err = t.seconds(cells, "start_s"); err == nil {
		r.End, err = t.seconds(cells, "end_s")
	}
	return r, err
}

// seconds reads a time, which may be absent. The mark in "12.345" is a decimal one, as in the tables that the times come from.
func (t *table) seconds(cells [][]byte, column string) (*float64, error) {
	cell := []byte(t.cell(cells, column))
	if blank(string(cell)) {
		return nil, nil
	}
	number, unit := delimited.CutUnit(cell)
	seconds, ok := delimited.Notation{}.Parse(number)
	if !ok || unit != nil && string(unit) != "s" && string(unit) != "sec" {
		return nil, fmt.Errorf("%s is %.40q: give the seconds from the start of the recording, as beats.csv and episodes.csv do", column, cell)
	}
	return &seconds, nil
}
