package ecgtext

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/listcell"
)

// otherName matches the words of a name of any kind of signal.
var otherName = regexp.MustCompile(`\b(` + sensorWord + `|` + otherWord + `)s?\b`)

func isList(cell []byte) bool { return listcell.Is(cell) && !isValue(cell) }

// firstList returns the first row with a list that is the last or has another
// below it, unlike a list among the metadata; or -1.
func firstList(rows []delimited.Row) int {
	const reach = 3
	for i, row := range rows[:min(len(rows), mostAbove)] {
		at, below := slices.IndexFunc(row.Cells, isList), rows[i+1:]
		if at >= 0 && !isComment(row.Cells) && (len(below) < reach && len(row.Cells[at]) > fewestRows || slices.ContainsFunc(below[:min(reach, len(below))], func(next delimited.Row) bool {
			return len(next.Cells) == len(row.Cells) && isList(next.Cells[at])
		})) {
			return i
		}
	}
	return -1
}

// findLists looks for cells that hold lists of samples. first is their first row.
func findLists(rows []delimited.Row, _ bool) (f *fold, first int, err error) {
	// Packets are shorter than this, and the strips of watches longer.
	const fewestInStrip, mostChannels = 2500, 32
	if first = firstList(rows); first < 0 {
		return nil, 0, nil
	}
	header, cells := lastCells(rows[:first]), rows[first].Cells
	lead, sizes := -1, make([]int, len(cells))
	for at, cell := range cells {
		named := namesLead(cellAt(header, at))
		if !isList(cell) {
			if named && kindOf(cell) == numbers {
				return nil, 0, nil // the lists are beside an ordinary lead
			}
			continue
		}
		if sizes[at] = len(listcell.Split(nil, cell)); lead < 0 || !namesLead(cellAt(header, lead)) && (named || sizes[at] > sizes[lead]) {
			lead = at
		}
	}
	var p, beside packets
	judged, total := rows[first:min(len(rows), first+judgedPackets)], 0
	for _, row := range judged {
		if cell := cellAt(row.Cells, lead); isList(cell) {
			items := listcell.Split(nil, cell)
			if slices.ContainsFunc(items, func(item []byte) bool { return string(item) == "..." }) {
				return nil, 0, fmt.Errorf(`line %d: a list of samples is cut short by "..."; save the table with one row per sample`, row.Line)
			}
			values, n := numbersIn(items)
			others, _ := numbersIn(row.Cells)
			p, beside, total = append(p, values), append(beside, others), total+n
		}
	}
	switch {
	case 2*len(p) < len(judged) && len(judged) > 3, total < fewestRows:
		return nil, 0, nil
	case len(p) > 1 && sizes[lead] >= fewestInStrip:
		return nil, 0, errApart
	case p.mixed(), sizes[lead] <= mostChannels && p.sideBySide():
		if name := words(delimited.Text(cellAt(header, lead))); otherName.MatchString(name) && !ecgWord.MatchString(name) {
			return nil, 0, nil
		}
		for at := range cells {
			if values := beside.column(at); len(values) > 0 && !rising(values) && slices.Min(values) < slices.Max(values) && delimited.Flows(values) {
				return nil, 0, nil // that column may be the lead
			}
		}
		return nil, 0, errMixed
	}
	f = &fold{size: sizes[lead]}
	for at, size := range sizes {
		f.parts = append(f.parts, part{from: at})
		if size == f.size {
			f.parts[at].role = list
		} else if size > 0 {
			f.parts[at].role = unused
		}
	}
	return f, first, nil
}
