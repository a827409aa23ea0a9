package labelfile

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/delimited"
)

// A table is a delimited file past its header.
type table struct {
	*delimited.Reader
	names []string // in lower case
	// key is the first of the required columns.
	key string
}

func columnName(cell string) string { return strings.ToLower(strings.Trim(cell, "#*:; ")) }

// openTable finds the header that has each of the required columns once.
func openTable(r io.Reader, required ...string) (*table, error) {
	reader, err := delimited.NewReader(r)
	if err != nil {
		return nil, err
	}
	t := &table{Reader: reader, key: required[0]}
	t.names, err = reader.FindHeader(func(names []string) bool {
		for i, name := range names {
			names[i] = columnName(name)
		}
		// A title such as "Label each sample" is not a header: other rows
		// would not be as wide, and its words are no columns of ours.
		return len(names) > 1 && !slices.ContainsFunc(required, func(name string) bool { return !slices.Contains(names, name) }) &&
			!slices.ContainsFunc(names, func(name string) bool { return slices.Contains(titleWords, name) })
	})
	if err != nil {
		return nil, err
	}
	if t.names == nil {
		return nil, fmt.Errorf(`no header row names the columns; add one with "%s"`, strings.Join(required, `" and "`))
	}
	for _, name := range required {
		if slices.Contains(t.names[t.column(name)+1:], name) {
			return nil, t.atLine(fmt.Errorf("two columns are named %q; rename one", name))
		}
	}
	return t, nil
}

var titleWords = []string{"the", "each", "every", "of", "for", "and", "per", "with", "by", "export", "data", "table", "report"}

func (t *table) column(name string) int { return slices.Index(t.names, name) }

// cell returns the text in a named column, or "" if there is none. A spreadsheet
// that expects semicolons shows each row in one cell, and saves a label that was
// typed beside it as "370,1.028,55,N,;V".
func (t *table) cell(cells [][]byte, name string) string {
	if i := t.column(name); i >= 0 && i < len(cells) {
		return strings.Trim(delimited.Text(cells[i]), ";")
	}
	return ""
}

// blank reports whether a cell is empty, or what R and pandas write for that.
func blank(cell string) bool {
	return slices.Contains([]string{"", "na", "nan", "<na>", "null", "none", "#n/a", "n/a"}, strings.ToLower(cell))
}

// next passes over empty rows, comments and repeats of the header.
func (t *table) next() ([][]byte, error) {
	for {
		cells, err := t.Next()
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(cells, func(cell []byte) bool { return len(cell) > 0 }) {
			continue
		}
		// A row of #s is what a spreadsheet shows for a number that does not fit.
		first := delimited.Text(cells[0])
		comment := strings.HasPrefix(first, "```") || strings.HasPrefix(first, "#") && !strings.HasPrefix(first, "###") && !spreadsheetError.MatchString(first)
		if !comment && columnName(t.cell(cells, t.key)) != t.key {
			return cells, nil
		}
	}
}

var spreadsheetError = regexp.MustCompile(`^#[A-Z/0]+[!?]?$`)

func (t *table) atLine(err error) error { return fmt.Errorf("line %d: %w", t.Line(), err) }

func (t *table) widthError(cells [][]byte) error {
	return fmt.Errorf("the row has %d cells but the header has %d; give each column one cell, and quote numbers that hold a comma", len(cells), len(t.names))
}

// A sampleColumn gathers sample numbers, because "370.000" can only be read
// in the light of the others.
type sampleColumn struct {
	lines []int
	cells []string
}

func (s *sampleColumn) add(line int, cell string) {
	s.lines, s.cells = append(s.lines, line), append(s.cells, cell)
}

var (
	threeDigits = regexp.MustCompile(`^[1-9]\d{0,2}[.,](\d{3})$`)
	scientific  = regexp.MustCompile(`^\d[.,]?(\d*)[eE]\+?\d+$`)
)

func (s *sampleColumn) parse() ([]int64, error) {
	// Either all have three decimals, which are zeros, or none has.
	decimals, certain := true, false
	for _, cell := range s.cells {
		decimals = decimals && (strings.HasSuffix(cell, ".000") || strings.HasSuffix(cell, ",000"))
		certain = certain || !threeDigits.MatchString(cell)
	}
	numbers := make([]int64, len(s.cells))
	for i, cell := range s.cells {
		text := cell
		if m := threeDigits.FindStringSubmatch(cell); m != nil && !decimals {
			text = cell[:len(cell)-len(".000")] + m[1]
		} else if m != nil && !certain {
			return nil, fmt.Errorf("line %d: sample %q could have decimals or a thousands separator; save the column as plain whole numbers", s.lines[i], cell)
		}
		v, ok := delimited.Notation{}.Parse([]byte(text))
		if !ok || v < 0 || v >= 1<<53 || v != math.Trunc(v) {
			return nil, fmt.Errorf("line %d: sample %.40q is not a whole number from 0 up; copy it from masters.csv or beats.csv", s.lines[i], cell)
		}
		if m := scientific.FindStringSubmatch(cell); m != nil && v >= math.Pow10(len(m[1])+1) {
			return nil, fmt.Errorf("line %d: sample %q may have lost digits; save the column as plain whole numbers", s.lines[i], cell)
		}
		numbers[i] = int64(v)
	}
	return numbers, nil
}
