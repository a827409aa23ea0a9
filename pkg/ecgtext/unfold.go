package ecgtext

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/listcell"
)

// A fold is how a table holds several samples of a channel in each row. It has
// a part for each column of the ordinary table that results from unfolding it.
type fold struct {
	parts     []part
	size      int // samples in a row, as a rule
	firstLine int
}

// A part is one cell of a row, or a run of them.
type part struct {
	role     role
	from, to int
	// order has the cell of each sample of a run whose columns are out of order.
	order []int
	// scale turns a counter into the number of the row's first sample.
	scale float64
}

type role uint8

const (
	ofPacket role = iota // one value for all samples of the row, such as a time
	counter              // numbers the rows, or their first samples
	unused
	list // samples in one cell
	run  // samples in a cell each
)

// rowEnd ends a run that takes all the cells that are left.
const rowEnd = 1 << 30

func (p part) holdsSamples() bool { return p.role >= list }

func inOrder[T any](items []T, order []int, absent T) []T {
	sorted := make([]T, len(order))
	for i, at := range order {
		if sorted[i] = absent; at < len(items) {
			sorted[i] = items[at]
		}
	}
	return sorted
}

// An unfolder gives a row for each sample of a folded row.
type unfolder struct {
	*fold
	items    [][][]byte // of each part
	at, n    int
	row      [][]byte
	numerals []byte
}

// load takes a row, which must stay valid until its samples are given. It
// returns false for one that holds none, such as a footer.
func (u *unfolder) load(cells [][]byte) bool {
	if u.items == nil {
		u.items, u.row = make([][][]byte, len(u.parts)), make([][]byte, len(u.parts))
	}
	u.at, u.n = 0, 0
	text := false
	for i, p := range u.parts {
		items := u.items[i][:0]
		switch p.role {
		case list:
			items = listcell.Split(items, cellAt(cells, p.from))
		case run:
			items = append(items, cells[min(p.from, filled(cells)):min(p.to, filled(cells))]...)
			if p.order != nil {
				items = inOrder(items, p.order, nil)
			}
		default:
			items = append(items, cellAt(cells, p.from))
		}
		if u.items[i] = items; p.holdsSamples() {
			u.n = max(u.n, len(items))
			if len(items) == 0 && p.role == run || p.role == list && delimited.Missing(cellAt(cells, p.from)) {
				u.n = max(u.n, u.size) // a lost packet, unless it is a footer
				text = text || kindOf(cellAt(cells, 0)) == texts
			}
			text = text || len(items) > 0 && kindOf(items[0]) == texts && kindOf(items[len(items)-1]) == texts
		}
	}
	if text || len(cells) == 0 {
		u.n = 0
		return false
	}
	return true
}

// next returns the row of the next sample. What belongs to the whole packet is
// in the first row alone, unless it is to be repeated.
func (u *unfolder) next(repeat bool) [][]byte {
	u.numerals = u.numerals[:0]
	for i, p := range u.parts {
		u.row[i] = nil
		switch {
		case p.holdsSamples():
			u.row[i] = cellAt(u.items[i], u.at)
		case p.role == counter:
			if v, ok := (delimited.Notation{}).Parse(u.items[i][0]); ok {
				from := len(u.numerals)
				u.numerals = strconv.AppendInt(u.numerals, int64(v*p.scale)+int64(u.at), 10)
				u.row[i] = u.numerals[from:]
			}
		case p.role == ofPacket && (repeat || u.at == 0):
			u.row[i] = u.items[i][0]
		}
	}
	u.at++
	return u.row
}

// unfold returns the first rows of the ordinary table: those above, of which a
// header gets one name for each run, and enough samples to judge it by.
func (f *fold) unfold(above, folded []delimited.Row) []delimited.Row {
	const enoughSamples, enoughPackets = 4096, 8
	rows := slices.Clone(above)
	for i, row := range rows {
		if last := f.parts[len(f.parts)-1]; len(row.Cells) > max(len(f.parts), last.from) && len(row.Cells) >= f.size && i >= len(rows)-2 {
			rows[i].Cells = f.names(row.Cells)
			rows[i].Raw = bytes.Join(rows[i].Cells, []byte("\t"))
		}
	}
	// A row that holds the whole signal may start with its name.
	if label := folded[0].Cells[0]; len(folded) == 1 && f.parts[0].role == ofPacket && kindOf(label) == texts && recognisedCell(label) {
		header := make([][]byte, len(f.parts))
		header[slices.IndexFunc(f.parts, part.holdsSamples)] = label
		rows = append(rows, delimited.Row{Line: f.firstLine - 1, Raw: label, Cells: header})
	}
	u := unfolder{fold: f}
	for i, row := range folded {
		if i >= enoughPackets && len(rows) > enoughSamples {
			break
		}
		for u.load(row.Cells); u.at < min(u.n, enoughSamples); {
			cells := slices.Clone(u.next(true))
			u.numerals = nil // the cells keep it
			rows = append(rows, delimited.Row{Line: row.Line, Raw: bytes.Join(cells, []byte("\t")), Cells: cells})
		}
	}
	return rows
}

// names returns the cells of a header, with that of each run less its number.
func (f *fold) names(header [][]byte) (names [][]byte) {
	for _, p := range f.parts {
		name := cellAt(header, p.from)
		if stem, _, ok := cutNumber(name); ok && p.role == run {
			if name = []byte(stem); !recognisedCell(name) {
				name = []byte("signal")
			}
		}
		names = append(names, name)
	}
	return names
}
