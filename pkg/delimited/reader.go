package delimited

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/listcell"
)

const (
	lookahead = 128 << 10 // the least that Peek sees
	maxRow    = 1 << 20
	space     = ' ' // as a separator, any run of spaces and tabs
)

// separators are in order of preference: the later ones also occur inside cells.
var separators = []byte{'\t', ';', '|', ',', space}

// A Reader reads a table row by row.
type Reader struct {
	src       io.Reader
	err       error // of src
	buf       []byte
	at        int
	separator byte
	line      int // the first of the current row
	nextLine  int
	raw       []byte
	cells     [][]byte
	// unusual says that a recent row was not plain, so that the next is unlikely to be.
	unusual bool
}

// NewReader starts to read a table, and detects its separator from the rows
// that hold numbers.
func NewReader(r io.Reader) (*Reader, error) {
	src, err := decode(r)
	if err != nil {
		return nil, err
	}
	t, err := newReader(src)
	if err != nil {
		return nil, err
	}
	rows := t.lastRows()
	if t.separator = t.wrapper(rows); t.separator != 0 {
		if t, err = newReader(&unwrapper{sheet: t}); err != nil {
			return nil, err
		}
		rows = t.lastRows()
	}
	t.separator = t.detectSeparator(rows)
	return t, nil
}

func newReader(src io.Reader) (*Reader, error) {
	r := &Reader{src: src, buf: make([]byte, 0, 2*lookahead), nextLine: 1}
	r.fill()
	r.buf = bytes.TrimPrefix(r.buf, []byte("\ufeff"))
	return r, r.widenSight()
}

// fill makes sure that lookahead bytes are buffered, unless the text ends.
func (r *Reader) fill() {
	if len(r.buf)-r.at < lookahead {
		r.read(lookahead)
	}
}

// read appends exactly n bytes unless the text ends, so that what is detected
// does not depend on how the source portions them.
func (r *Reader) read(n int) {
	if r.err != nil {
		return
	}
	r.buf, r.at = slices.Grow(r.buf[:copy(r.buf, r.buf[r.at:])], n), 0
	for end := len(r.buf) + n; len(r.buf) < end && r.err == nil; {
		n, r.err = r.src.Read(r.buf[len(r.buf):end])
		r.buf = r.buf[:len(r.buf)+n]
	}
	if r.err != nil && !errors.Is(r.err, io.EOF) {
		r.buf = wholeLines(r.buf)
	}
}

func wholeLines(text []byte) []byte { return text[:bytes.LastIndexAny(text, "\r\n")+1] }

// Separator returns the byte between cells: a space stands for any run of
// spaces and tabs, and a line feed for a table of one column.
func (r *Reader) Separator() byte { return r.separator }

// Line returns the number, from 1, of the line on which the last row began.
func (r *Reader) Line() int { return r.line }

// Next returns the cells of the next row, without quotes and the space around
// them, or io.EOF. A blank line has no cells. They are valid until the next
// call of any method but Line.
func (r *Reader) Next() ([][]byte, error) {
	for {
		r.fill()
		text := r.buf[r.at:]
		if len(text) == 0 {
			return nil, r.err
		}
		end, lines := 0, 1
		if r.separator != space && !r.unusual {
			end = r.splitPlain(text)
		}
		if end == 0 {
			end, lines = r.split(text)
			r.unusual = r.nextLine%64 != 0
		}
		r.line = r.nextLine
		if end > maxRow {
			return nil, tooLong(r.line)
		}
		if end+len("\r\r\n") > len(text) && r.err == nil {
			r.read(len(text))
			continue
		}
		r.raw, r.at, r.nextLine = text[:end], r.at+end+lineBreak(text[end:]), r.nextLine+lines
		return r.cells, nil
	}
}

// lineBreak returns the length of the line ending that text starts with.
// CR CR LF is what Windows makes of a CSV writer's CR LF.
func lineBreak(text []byte) int {
	for n, c := range text[:min(3, len(text))] {
		if c == '\n' {
			return n + 1
		} else if c != '\r' {
			break
		}
	}
	return min(1, len(text))
}

// split cuts the first row of text into r.cells, and returns where it ends and
// how many lines it takes.
func (r *Reader) split(text []byte) (end, lines int) {
	separator, cells := r.separator, r.cells[:0]
	ends := func(c byte) bool { return c == separator || c == '\n' || c == '\r' || c == '\t' && separator == space }
	lines = 1
	for i := 0; ; i++ {
		for i < len(text) && padding(text[i]) && (text[i] != separator || separator == space) {
			i++
		}
		last := i == len(text) || text[i] == '\n' || text[i] == '\r'
		if last && (len(cells) == 0 || separator == space) {
			end = i
			break
		}
		start := i
		if !last && (text[i] == '"' || text[i] == '\'') {
			if cell, n := quoted(text[i:], ends); n > 0 {
				lines += max(bytes.Count(cell, []byte("\n")), bytes.Count(cell, []byte("\r")))
				cells, i = append(cells, bytes.TrimSpace(cell)), i+n
			}
		}
		if i == start {
			if !last && text[i] == '[' {
				i += listcell.Len(text[i:])
			}
			for i < len(text) && !ends(text[i]) {
				i++
			}
			stop := i
			for stop > start && padding(text[stop-1]) {
				stop--
			}
			cells = append(cells, text[start:stop])
		}
		if i == len(text) || text[i] == '\n' || text[i] == '\r' {
			end = i
			break
		}
	}
	r.cells = cells
	return end, lines
}

// padding includes the NULs and Ctrl-Z with which old programs fill a file.
func padding(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == 0 || c == 0x1a) }

// quoted reads the cell that text starts with and returns its length, or 0 if
// the opening quote is a stray one because no quote ends the cell.
func quoted(text []byte, ends func(byte) bool) (cell []byte, n int) {
	quote, doubled, limit := text[0], false, len(text)
	for i := 1; i < limit; i++ {
		c := text[i]
		if c == '\n' || c == '\r' {
			if quote == '\'' {
				break
			}
			limit = min(limit, lookahead/2)
		}
		if c != quote {
			continue
		}
		if i+1 < len(text) && text[i+1] == quote {
			i, doubled = i+1, true
			continue
		}
		for n = i + 1; n < len(text) && !ends(text[n]); n++ {
			if !padding(text[n]) {
				return nil, 0
			}
		}
		if cell = text[1:i]; doubled {
			cell = bytes.ReplaceAll(cell, []byte{quote, quote}, []byte{quote})
		}
		return cell, n
	}
	return nil, 0
}

// A Row is a row that Peek has seen.
type Row struct {
	Line int
	// Raw is the row as it is written.
	Raw   []byte
	Cells [][]byte
}

// Peek returns the rows in the next 128 KiB or so without consuming them, and
// whether they are all that is left. At the start of a table of long or empty
// rows it sees up to 2 MiB.
func (r *Reader) Peek() (rows []Row, all bool) { return r.peek(r.separator) }

func (r *Reader) peek(separator byte) (rows []Row, all bool) {
	r.fill()
	text := r.buf[r.at:]
	if r.err == nil {
		text = wholeLines(text)
	}
	ahead := Reader{err: io.EOF, buf: bytes.Clone(text), separator: separator, nextLine: r.nextLine}
	for {
		cells, err := ahead.Next()
		if err != nil {
			return rows, r.err != nil && errors.Is(err, io.EOF)
		}
		rows = append(rows, Row{ahead.line, ahead.raw, slices.Clone(cells)})
	}
}

// FindHeader reads up to and including the first row whose cells, under any
// separator, satisfy match, and keeps to that separator. It is for tables
// whose column names are known. It returns nil if Peek sees no such row.
func (r *Reader) FindHeader(match func(names []string) bool) ([]string, error) {
	var header []string
	line := 0
	for _, separator := range separators {
		rows, _ := r.peek(separator)
		for _, row := range rows {
			if header != nil && row.Line >= line {
				break
			}
			names := make([]string, len(row.Cells))
			for i, cell := range row.Cells {
				names[i] = Text(cell)
			}
			if match(names) {
				header, line, r.separator = names, row.Line, separator
			}
		}
	}
	for header != nil && r.line < line {
		if _, err := r.Next(); err != nil {
			return nil, err
		}
	}
	return header, nil
}
