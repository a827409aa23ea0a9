package ecgtext

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

var (
	wideSpace = regexp.MustCompile(`\s*[\t,;|]\s*|\s{2,}`)
	// trailer matches a word that belongs to the name before it.
	trailer  = regexp.MustCompile(`^([(\[].*|#|\d+)$`)
	interval = regexp.MustCompile(`^(\d*[.,]?\d+(?:[eE]-\d+)?) ?(\pL+)$`)
	keyed    = regexp.MustCompile(`=|:( |$)`)
	// quantity matches what stands before the unit in a line such as "Rate: 250 Hz".
	quantity     = regexp.MustCompile(`[\s:=][-+±]?\d[\d.,]*$`)
	timeUnitLine = regexp.MustCompile(`^time ?units? ?[:=]`)
	ruled        = regexp.MustCompile(`^[-=_*#+|:;, \t]*$`)
	// stages matches the row in which Shimmer says which columns are calibrated.
	stages = regexp.MustCompile(`^((RAW|CAL|UNCAL)[\t,; ]+)+(RAW|CAL|UNCAL)[\t,; ]*$`)
)

// readHeader names the columns after the nearest row above the samples that is
// surely a header, and takes their units from it or from a row below it.
func (l *layout) readHeader(above []delimited.Row, separator byte, warnings *source.Warnings) error {
	const reach = 6 // rows of units, gains and such may come between
	var units []string
	passed := 0 // the line of a row of numbers below the header
	for _, row := range slices.Backward(above[max(0, len(above)-reach):]) {
		if ruled.Match(row.Raw) || stages.Match(row.Raw) || l.isStatement(row) {
			continue
		}
		cells := l.headerCells(row)
		if l.areUnits(cells) && units == nil {
			units = cells
			continue
		}
		if len(l.columns) == 1 && len(cells) == 1 {
			// Of "ECG of Jane Doe (mV)", only the first word and the unit are safe.
			if name, unit := splitUnit(cells[0]); !recognised(name) && ecgWord.MatchString(words(name)) {
				cells[0] = strings.TrimSuffix("ECG ("+unit+")", " ()")
			}
		}
		if !l.areNames(cells) {
			if len(cells) == len(l.columns) && bytes.ContainsAny(row.Raw, "0123456789") && !isComment(row.Cells) {
				passed = row.Line
			}
			continue
		}
		if needed := l.lastValue() + 1; len(cells) < needed {
			if len(cells) < 2 {
				continue // a title
			}
			if separator == ',' {
				return fmt.Errorf("line %d: the header has %d columns but the rows have %d; if the numbers have decimal commas, separate the columns with semicolons", row.Line, len(cells), needed)
			}
			warnings.Addf("line %d: the header has fewer columns than the rows, and is ignored", row.Line)
			break
		}
		if l.header = row.Cells[0]; passed > 0 {
			warnings.Addf("line %d: a row between the header and the samples is passed over", passed)
		}
		for at, cell := range cells {
			if at == len(l.columns) {
				l.columns = append(l.columns, column{at: at})
			}
			l.columns[at].name, l.columns[at].unit = splitUnit(cell)
		}
		break
	}
	for at, unit := range units[:min(len(units), len(l.columns))] {
		// rdsamp gives the sampling interval as the unit of its sample numbers.
		if m := interval.FindStringSubmatch(unit); m != nil && at == 0 {
			l.meta.hz = cmp.Or(l.meta.hz, intervalHz(m[1], m[2]))
		} else if isUnit(unit) {
			l.columns[at].unit = unit
		}
	}
	return nil
}

// isStatement reports whether a row is a line such as "Sampling rate 250 Hz" or
// "Time unit: s", whose words could pass for the names of columns.
func (l *layout) isStatement(row delimited.Row) bool {
	if !l.spaced && filled(row.Cells) != 1 {
		return false
	}
	line := strings.ToLower(lineOf(row))
	rate := rateLine.FindStringIndex(line)
	return rate != nil && rate[0] == 0 || timeUnitLine.MatchString(line)
}

// lastValue returns the last column of numbers.
func (l *layout) lastValue() int {
	for _, c := range slices.Backward(l.columns) {
		if c.kind == numbers {
			return c.at
		}
	}
	return 0
}

// headerCells lines up the cells of a row of text with the columns.
func (l *layout) headerCells(row delimited.Row) []string {
	var cells []string
	for _, cell := range row.Cells[:filled(row.Cells)] {
		cells = append(cells, strings.Trim(delimited.Text(cell), "'"))
	}
	if cells[0] = strings.TrimLeft(cells[0], "#%/ "); cells[0] == "" && l.spaced && len(cells) > len(l.columns) {
		cells = cells[1:]
	}
	// Names may hold spaces, or have another separator than the samples.
	if len(cells) != len(l.columns) && len(l.columns) > 1 && (l.spaced || len(cells) == 1) {
		line := string(bytes.Trim(row.Raw, "#% \t"))
		var joined []string
		for _, word := range strings.Fields(line) {
			if last := len(joined) - 1; last >= 0 && (trailer.MatchString(word) || strings.EqualFold(joined[last], "lead")) {
				joined[last] += " " + word
			} else {
				joined = append(joined, word)
			}
		}
		for _, other := range [][]string{joined, wideSpace.Split(line, -1)} {
			if len(other) == len(l.columns) || len(other) == len(l.columns)-1 && len(cells) != len(l.columns) && l.unnamedFirst() {
				cells = cells[:0]
				for _, cell := range other {
					cells = append(cells, strings.Trim(delimited.Text([]byte(cell)), `"'`))
				}
			}
		}
	}
	if len(cells) == l.lastValue() && len(cells) == len(row.Cells) && l.unnamedFirst() && (l.columns[0].kind == dates || !timeName.MatchString(words(cells[0])) || l.rises(&l.columns[1])) {
		cells = slices.Insert(cells, 0, "")
	}
	return cells
}

// unnamedFirst reports whether the first column is of a sort that headers
// leave out: R's row numbers, or a date that a space has cut from its time.
func (l *layout) unnamedFirst() bool {
	if len(l.columns) < 2 || len(l.head) < 2 {
		return false
	}
	return l.columns[0].kind == dates || string(l.head[0][0]) == "1" && string(l.head[1][0]) == "2"
}

// areUnits also strips the brackets from the cells if they are.
func (l *layout) areUnits(cells []string) bool {
	units, known := slices.Clone(cells), 0
	for i, cell := range cells {
		units[i] = strings.Trim(cell, "()[] ")
		if isUnit(units[i]) {
			known++
		} else if name, _ := splitUnit(cell); recognised(name) && !interval.MatchString(units[i]) || kindOf([]byte(cell)) == numbers || quantity.MatchString(cell) {
			return false
		}
	}
	if known == 0 || len(cells) > len(l.columns) {
		return false
	}
	copy(cells, units)
	return true
}

// areNames tells a header from a title or a line of metadata, which may hold
// the patient's name.
func (l *layout) areNames(cells []string) bool {
	known := 0
	for at, cell := range cells {
		name, unit := splitUnit(cell)
		switch k := kindOf([]byte(cell)); {
		case k == stamps || k == dates || k == numbers && len(cell) > 2:
			return false
		case k == numbers, strings.EqualFold(name, "f"), strings.EqualFold(name, "m"): // a sex, as likely as not
		case recognised(name):
			known++
		case keyed.MatchString(name):
			return false
		case at < len(l.columns) && l.columns[at].kind != texts && personal.MatchString(words(name)) && l.varies(at) && !l.numbersItems(&l.columns[at]):
			return false
		case len(l.columns) == 1:
			return false
		case isVoltage(unit) || ecgWord.MatchString(words(name)) && !strings.Contains(name, " of "):
			known++
		}
	}
	// A single column has a single name; "Lead,Lead I" is metadata.
	return known > 0 && (len(l.columns) > 1 || len(cells) == 1 || !leadKey.MatchString(words(cells[0])))
}

// numbersItems reports whether a column could number patients, which a time
// with decimals does not.
func (l *layout) numbersItems(c *column) bool {
	return l.rises(c) && !slices.ContainsFunc(l.numbers(c), func(v float64) bool { return v != math.Trunc(v) })
}
