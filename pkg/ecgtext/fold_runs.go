package ecgtext

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/source"
	"github.com/keybeat/keybeat/pkg/numeric"
)

var (
	numbered = regexp.MustCompile(`^(.*?)[\s_.#\[(-]*(\d{1,7})[\])]?(\s*[(\[][^()\[\]]*[)\]])?$`)
	// These match a cell that holds the first or last sample of a row, with other text.
	opensList  = regexp.MustCompile(`[\[({=:>] *[-+]?[\d.]+$`)
	closesList = regexp.MustCompile(`^[-+]?[\d.]+ *[\])}]`)
	sampleWord = regexp.MustCompile(`\b(samples?|smp|points?)\b`)
)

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
	if over := lastCells(rows[:max(0, first-1)]); len(over) > 0 && len(over) == len(header) && !numbered.Match(header[len(header)/2]) && numbered.Match(over[len(over)/2]) {
		header = over // a row of units comes between
	}
	var runs []part
	switch named := filled(header) >= width; {
	case len(p) == 1 && whole:
		runs = wholeSignal(p[0])
		for named && len(runs) > 0 && runs[0].from < width/2 && !numbered.Match(header[runs[0].from]) {
			runs[0].from++
		}
	case named:
		if runs, err = namedRuns(header, p); len(runs) == 0 && err == nil && !slices.ContainsFunc(header, namesLead) {
			runs, err = unnamedRun(p, width)
		}
	default:
		runs, err = unnamedRun(p, width)
	}
	if len(runs) == 0 {
		if err == nil && !indexName.MatchString(words(delimited.Text(cellAt(header, 0)))) {
			err = p.refuseStretches(width)
		}
		return nil, 0, err
	}
	cells := rows[first].Cells
	if before := cellAt(cells, max(0, runs[0].from-1)); kindOf(before) == texts && opensList.Match(before) || closesList.Match(cellAt(cells, runs[0].to)) {
		return nil, 0, fmt.Errorf("line %d: a row holds several samples amid other text; save the table with one row per sample", rows[first].Line)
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
	ends := len(runs) == 1 && runs[0].to >= width && runs[0].order == nil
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
// up, in any order, if they hold samples that follow each other.
func namedRuns(header [][]byte, p packets) ([]part, error) {
	stems, numbers, uses := make([]string, len(header)), make([]int, len(header)), map[string]int{}
	for at, cell := range header {
		if stem, number, ok := cutNumber(cell); ok {
			stems[at], numbers[at] = "#"+stem, number
			uses[stems[at]]++
		}
	}
	var runs []part
	for from, to := 0, 0; from < len(header); from = to {
		for to = from + 1; to < len(header) && stems[to] == stems[from]; {
			to++
		}
		r := part{role: run, from: from, to: to}
		if stems[from] == "" || to-from < 2 || len(runs) > 0 && to-from < runs[0].to-runs[0].from {
			continue
		}
		samples := p.cut(from, to)
		if !slices.IsSorted(numbers[from:to]) {
			r.order = source.All(to - from)
			slices.SortStableFunc(r.order, func(a, b int) int { return numbers[from+a] - numbers[from+b] })
			for i, row := range samples {
				samples[i] = inOrder(row, r.order, math.NaN())
			}
		}
		follow := samples.join() || to-from >= 4 && sampleWord.MatchString(words(stems[from])) && !samples.sideBySide() && !samples.apart()
		if samples.mixed() || follow && (uses[stems[from]] > to-from || slices.Max(numbers[from:to])-slices.Min(numbers[from:to]) != to-from-1) {
			return nil, errMixed
		}
		if follow {
			runs = append(slices.DeleteFunc(runs, func(shorter part) bool { return shorter.to-shorter.from < to-from }), r)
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
