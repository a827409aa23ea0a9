package ecgtext

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/listcell"
	"github.com/keybeat/keybeat/pkg/numeric"
)

var (
	errMixed = errors.New("each row holds samples of several channels, and no names tell them apart; save the table with one row a sample and one column a lead")
	errApart = errors.New("each row holds a stretch of signal, but the rows do not follow on from each other; save the table with one row a sample, one column a lead and one file a recording")

	numbered   = regexp.MustCompile(`^(.*?)[\s_.#\[(-]*(\d{1,7})[\])]?(\s*[(\[][^()\[\]]*[)\]])?$`)
	sampleWord = regexp.MustCompile(`\b(samples?|smp|points?)\b`)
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

func isList(cell []byte) bool { return listcell.Is(cell) && !isValue(cell) }

func namesLead(cell []byte) bool {
	name, _ := splitUnit(delimited.Text(cell))
	return leadName.MatchString(name)
}

// judgedPackets bounds the rows by which a table's shape is judged, and
// mostAbove those above a folded table.
const judgedPackets, mostAbove = 400, 100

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
				return nil, 0, fmt.Errorf(`line %d: a list of samples is cut short by "..."; save the table with one row a sample`, row.Line)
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

// findRuns looks for samples in neighbouring cells. first is their first row.
func findRuns(rows []delimited.Row, whole bool) (f *fold, first int, err error) {
	var widths []int
	for _, row := range rows[max(0, len(rows)-fewestPackets):] {
		_, n := numbersIn(row.Cells)
		widths = append(widths, n)
	}
	if len(widths) == 0 || slices.Max(widths) < 2 {
		return nil, 0, nil
	}
	half := slices.Max(widths) / 2
	first = slices.IndexFunc(rows, func(row delimited.Row) bool {
		_, n := numbersIn(row.Cells)
		return n > half && !isComment(row.Cells) && !countsUp(row.Cells)
	})
	if first < 0 {
		return nil, 0, nil
	}
	var p packets
	widths = nil
	for _, row := range rows[max(first, len(rows)-judgedPackets):] {
		if values, n := numbersIn(row.Cells[:filled(row.Cells)]); n > half {
			p, widths = append(p, values), append(widths, len(values))
		}
	}
	if len(p) == 0 {
		return nil, 0, nil
	}
	width, header := numeric.Median(widths), lastCells(rows[:first])
	if len(header) > 0 && isUnit(strings.Trim(delimited.Text(header[len(header)/2]), "()[]")) {
		header = lastCells(rows[:first-1])
	}
	var runs []part
	switch named := filled(header) >= width; {
	case len(p) == 1 && whole:
		runs = wholeSignal(p[0])
	case named:
		runs, err = namedRuns(header, p)
	default:
		runs, err = unnamedRun(p, width)
	}
	if len(runs) == 0 {
		if err == nil && !indexName.MatchString(words(delimited.Text(cellAt(header, 0)))) {
			err = p.refuseStretches(width)
		}
		return nil, 0, err
	}
	return foldOf(runs, width), first, nil
}

// countsUp reports whether a row numbers the columns, as pandas does.
func countsUp(cells [][]byte) bool {
	values, n := numbersIn(cells[min(1, len(cells)):filled(cells)])
	return n >= 4 && values[len(values)-1] <= float64(n) && count(differences(values), func(d float64) bool { return d == 1 }) >= n-1
}

// foldOf makes the cells beside the runs parts of their own.
func foldOf(runs []part, width int) *fold {
	f := &fold{size: runs[0].to - runs[0].from}
	ends := len(runs) == 1 && runs[0].to >= width
	for at := 0; at < width; {
		p := part{from: at, to: at + 1}
		if len(runs) > 0 && runs[0].from == at {
			p, runs = runs[0], runs[1:]
		}
		f.parts, at = append(f.parts, p), p.to
	}
	if ends {
		f.parts[len(f.parts)-1].to = rowEnd // packets may differ in length
	}
	return f
}

// wholeSignal takes a table's only row for a signal, after any name, time or
// rate that it starts with.
func wholeSignal(row []float64) []part {
	const mostBefore, fewestLevels = 4, 8
	if len(row) < fewestRows {
		return nil
	}
	rest := slices.DeleteFunc(slices.Clone(row[mostBefore:]), math.IsNaN)
	levels := slices.Compact(slices.Sorted(slices.Values(rest)))
	if len(levels) < fewestLevels || !delimited.Flows(rest) {
		return nil
	}
	from, reach := 0, 2*(levels[len(levels)-1]-levels[0])
	for i, v := range row[:mostBefore] {
		if !(math.Abs(v-rest[0]) <= reach) {
			from = i + 1
		}
	}
	return []part{{role: run, from: from, to: len(row)}}
}

// cutNumber cuts "ecg_12 (mV)" into "ecg (mV)" and 12.
func cutNumber(cell []byte) (stem string, number int, ok bool) {
	m := numbered.FindStringSubmatch(delimited.Text(cell))
	if m == nil {
		return "", 0, false
	}
	number, _ = strconv.Atoi(m[2])
	return m[1] + m[3], number, true
}

// namedRuns returns the longest runs of columns that have one name and count
// up, if they hold samples that follow each other.
func namedRuns(header [][]byte, p packets) ([]part, error) {
	var runs []part
	for from, to := 0, 0; from < len(header); from = to {
		stem, first, ok := cutNumber(header[from])
		for to = from + 1; ok && to < len(header); to++ {
			if next, number, ok := cutNumber(header[to]); !ok || next != stem || number != first+to-from {
				break
			}
		}
		samples := p.cut(from, to)
		switch {
		case to-from < 2 || len(runs) > 0 && to-from < runs[0].to-runs[0].from:
		case samples.mixed():
			return nil, errMixed
		case samples.join(), to-from >= 4 && sampleWord.MatchString(words(stem)) && !samples.sideBySide() && !samples.apart():
			runs = slices.DeleteFunc(runs, func(r part) bool { return r.to-r.from < to-from })
			runs = append(runs, part{role: run, from: from, to: to})
		}
	}
	return runs, nil
}

// unnamedRun returns the columns that hold samples which follow each other. At
// either end there may be others, such as a time, a count or a heart rate.
func unnamedRun(p packets, width int) ([]part, error) {
	if len(p) < fewestPackets {
		return nil, nil
	}
	downs := make([]float64, width)
	for at := range downs {
		if values := p.column(at); 2*len(values) > len(p) && !rising(values) {
			downs[at] = p.cut(at, at+1).steps().down
		}
	}
	moving := slices.DeleteFunc(slices.Clone(downs), func(d float64) bool { return d == 0 })
	if len(moving) < 2 {
		return nil, nil
	}
	usual := numeric.Median(moving)
	foreign := func(at, pair int) bool { return downs[at] < usual/8 || p.cut(pair, pair+2).steps().along > 4*usual }
	from, to := 0, width
	for from < to-1 && foreign(from, from) {
		from++
	}
	for from < to-1 && foreign(to-1, to-2) {
		to--
	}
	samples := p.cut(from, to)
	if to == width {
		samples = p.cut(from, rowEnd)
	}
	switch {
	case to-from < 2:
	case samples.mixed():
		return nil, errMixed
	case samples.join():
		return []part{{role: run, from: from, to: to}}, nil
	}
	return nil, nil
}

// refuseStretches returns an error if each row is a lead, a beat or a recording.
func (p packets) refuseStretches(width int) error {
	const fewestSamples, mostBefore = 32, 4
	if width < fewestSamples {
		return nil
	}
	if s := p.cut(mostBefore, width).steps(); s.along >= s.down/2 || len(p) >= fewestRows && delimited.Flows(p.column(width/2)) {
		return nil
	}
	if width > ecg.MaxChannels {
		return fmt.Errorf("%d columns are above the limit of %d: %w", width, ecg.MaxChannels, errApart)
	}
	return errApart
}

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
		if c.role != ofPacket || len(values) < 2 || values[0] >= 1e9 || timeName.MatchString(words(name)) || secondsIn(unit) > 0 {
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
