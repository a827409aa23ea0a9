package ecgtext

import (
	"errors"
	"math"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/clock"
	"github.com/keybeat/keybeat/pkg/numeric"
)

var (
	errMixed = errors.New("each row holds samples of several channels, and no names tell them apart; save the table with one row per sample and one column per lead")
	errApart = errors.New("each row holds a stretch of signal, but the rows do not follow on from each other; save the table with one row per sample, one column per lead and one file a recording")
)

// findFold looks for several samples in each row. If there are, it returns the
// fold and the first rows unfolded; if not, nil and the rows as they are.
func findFold(rows []delimited.Row, whole bool) (*fold, []delimited.Row, error) {
	body := withContent(rows)
	for _, find := range []func([]delimited.Row, bool) (*fold, int, error){findLists, findRuns} {
		f, first, err := find(body, whole)
		if err != nil {
			return nil, nil, err
		}
		if f != nil {
			f.firstLine = body[first].Line
			f.findCounters(body[:first], body[first:])
			return f, f.unfold(body[:first], body[first:]), nil
		}
	}
	return nil, rows, nil
}

// numbersIn has NaN for each cell that is no number.
func numbersIn(cells [][]byte) (values []float64, n int) {
	values = make([]float64, len(cells))
	for i, cell := range cells {
		v, ok := delimited.Notation{}.Parse(cell)
		if values[i] = math.NaN(); ok {
			values[i], n = v, n+1
		}
	}
	return values, n
}

func lastCells(rows []delimited.Row) [][]byte {
	if len(rows) == 0 {
		return nil
	}
	return rows[len(rows)-1].Cells
}

func namesLead(cell []byte) bool {
	name, _ := splitUnit(delimited.Text(cell))
	return leadName.MatchString(name)
}

// judgedPackets bounds the rows by which a table's shape is judged, and
// mostAbove those above a folded table.
const judgedPackets, mostAbove = 400, 100

// findCounters finds the columns that number the rows or their first samples.
// Unfolded they number every sample, and so show the packets that are lost.
func (f *fold) findCounters(above, folded []delimited.Row) {
	var p packets
	u, even := unfolder{fold: f}, true
	for i, row := range folded[:min(len(folded), judgedPackets)] {
		if u.load(row.Cells) {
			values, _ := numbersIn(row.Cells)
			p, even = append(p, values), even && (u.n == f.size || i == len(folded)-1)
		}
	}
	for i, c := range f.parts {
		name, unit := splitUnit(delimited.Text(cellAt(lastCells(above), c.from)))
		values := p.column(c.from)
		if c.role != ofPacket || len(values) < 2 || values[0] >= 1e9 || timeName.MatchString(words(name)) || clock.SecondsIn(unit) > 0 {
			continue
		}
		switch step := numeric.Median(differences(values)); {
		case step == 1 && !even:
			f.parts[i].role = unused
		case step == 1, step == float64(f.size):
			f.parts[i].role, f.parts[i].scale = counter, float64(f.size)/step
		}
	}
}
