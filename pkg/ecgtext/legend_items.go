package ecgtext

import (
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/delimited"
)

var (
	listItem = regexp.MustCompile(`^(?:[-*•]|\d{1,3}[.):]) +(\S.*)$`)
	property = regexp.MustCompile(`^([\pL_ ]+): +(.*)$`)
)

// readItems reads a list with a bullet or a number for each channel, below a
// line such as "Channels:", and returns the other rows. As in YAML, an item may
// have its name and its unit under keys.
func (g *legend) readItems(rows []delimited.Row) []delimited.Row {
	from := slices.IndexFunc(rows, func(row delimited.Row) bool {
		key, opens := strings.CutSuffix(lineOf(row), ":")
		return opens && listsChannels(words(key))
	})
	if from < 0 {
		return rows
	}
	var names, units []string
	to, indent := from+1, 0
	for ; to < len(rows); to++ {
		line := lineOf(rows[to])
		if item := listItem.FindStringSubmatch(line); item != nil {
			line, indent = item[1], indentOf(rows[to])
			names, units = append(names, ""), append(units, "")
		} else if len(names) == 0 || indentOf(rows[to]) <= indent || !property.MatchString(line) {
			break
		}
		readItemLine(line, &names[len(names)-1], &units[len(units)-1])
	}
	if !g.take(lineOf(rows[from]), names) {
		return rows
	}
	g.take("units", units)
	return slices.Concat(rows[:from], rows[to:])
}

// readItemLine reads "ECG (mV)", "ECG: mV", "name: ECG" or "unit: mV".
func readItemLine(line string, name, unit *string) {
	p := property.FindStringSubmatch(line)
	if p == nil {
		*name, *unit = splitUnit(line)
		return
	}
	switch key, value := words(p[1]), strings.Trim(p[2], `"'`); {
	case key == "name" || key == "label":
		*name = value
	case unitsKey.MatchString(key):
		*unit = value
	case *name == "" && recognised(p[1]) && isUnit(value):
		*name, *unit = p[1], value
	}
}

func indentOf(row delimited.Row) int { return len(row.Raw) - len(uncommented(row.Raw)) }
