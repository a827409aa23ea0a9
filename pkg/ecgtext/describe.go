package ecgtext

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/clock"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

var (
	// port matches a name that says where a channel was plugged in, or nothing at all.
	port    = regexp.MustCompile(`(?i)^(?:(?:` + plainWord + `|ai?|analog|input|port|chn)[\s_-]*)+$`)
	digital = regexp.MustCompile(`^(D[IO]|[IO]\d)$`)
	// sensorKind matches the short names of what sensors measure. PLUX adds the board to them.
	sensorKind = regexp.MustCompile(`(?i)(?:^|\PL)(` + sensorWord + `)(?:bit(?:rev)?)?(?:\PL|$)`)
	commonWord = regexp.MustCompile(`(?i)^(?:` + sensorWord + `(?:bit(?:rev)?)?|` + leadWord + `|` + plainWord + `|` + otherWord + `|` + placeWord + `|\pL)$`)
	noUnit     = regexp.MustCompile(`(?i)^(nu|a\.?u\.?|adu|adc|counts?|lsb|raw|bits?|none|n/?a|unitless|-*)$`)
	letters    = regexp.MustCompile(`\pL+`)
)

const placeWord = `(?:left|right|chest|arm|wrist|finger|arterial|blood|skin|lead|la|ra|ll|rl|mcl|hz|port|chn|analog|input|nseq|di|do|time|timestamp|ms|sec|index|sample)`

// harmless returns as much of a name as cannot be a person's: all of it if it
// has only common words, or else the kind of sensor that it mentions.
func harmless(name string) string {
	kinds := sensorKind.FindAllStringSubmatch(strings.ReplaceAll(name, " ", "  "), 2)
	switch {
	case len(kinds) > 1 && !strings.EqualFold(kinds[0][1], kinds[1][1]):
		return "" // the sensors of a device, not the name of a channel
	case !slices.ContainsFunc(letters.FindAllString(name, -1), func(w string) bool { return !commonWord.MatchString(w) }) && !longNumber.MatchString(name) && name != "F" && name != "M":
		return name
	case len(kinds) > 0:
		return kinds[0][1]
	}
	return ""
}

// longNumber matches what may be a patient's number or a date.
var longNumber = regexp.MustCompile(`\d{4}|\d[-/.]\d+[-/.]\d`)

// vet returns names that are safe to show. Even one that the file vouches for
// is cut down if a word of it also stands elsewhere above the table, as a
// patient's name would.
func vet(names []string, vouched bool, above string) []string {
	safe, all := slices.Clone(names), strings.ToLower(strings.Join(names, "\n"))
	for i, name := range names {
		if !vouched || personal.MatchString(words(name)) || slices.ContainsFunc(letters.FindAllString(strings.ToLower(name), -1), func(w string) bool {
			return len(w) > 2 && !commonWord.MatchString(w) && strings.Count(above, w) > strings.Count(all, w)
		}) {
			bare, unit := splitUnit(name)
			if safe[i] = harmless(bare); unit != "" && unit != bare {
				safe[i] += " (" + unit + ")"
			}
		}
	}
	return safe
}

// describe gives the columns the names and units of the legends. What a header
// says stands, unless it names no more than a port.
func (l *layout) describe(legends []*legend, above []delimited.Row, warnings *source.Warnings) {
	var text strings.Builder
	for _, row := range above {
		text.WriteString(strings.ToLower(delimited.Text(row.Raw)) + "\n")
	}
	var all []string
	for _, g := range legends {
		all = append(all, g.columns...)
	}
	if len(legends[len(legends)-1].columns) == 1 && len(legends) == 1 && l.lastValue() > 0 {
		legends[0].columns = strings.Fields(all[0])
		all = legends[0].columns
	}
	matched, at := len(all) > l.lastValue() && len(all) <= len(l.columns), 0
	for _, g := range legends {
		fit := l.fit
		if matched && len(g.columns) > 0 {
			device := l.columns[at : at+len(g.columns)]
			fit, at = g.fitTo(device), at+len(device)
			for i, name := range vet(g.columns, len(g.sensors) == 0, text.String()) {
				if device[i].describe(name); digital.MatchString(name) && len(g.sensors) > 0 {
					device[i].name, device[i].port = "digital I/O", name
				}
			}
		} else if len(g.columns) > 0 && len(legends) <= 2 && len(g.names) == 0 {
			g.names = g.columns
		}
		l.findEmptyChannels(g.names)
		named := false
		for _, names := range []struct {
			list    []string
			vouched bool
		}{{g.names, g.vouched}, {g.sensors, false}} {
			columns, list := fit(names.list)
			for i, name := range vet(list, names.vouched, text.String()) {
				named = true
				columns[i].describe(name)
			}
		}
		if !named && (g.vouched || len(g.columns) > 0 && !matched || l.unnamed() && count(g.names, sensorKind.MatchString) > 1) {
			warnings.Addf("the names above the table do not match its columns in number, and are ignored")
		}
		g.giveUnits(fit)
		if (l.meta.hz == 0 || l.meta.guessed) && g.hz > 0 && len(g.columns) > 0 {
			l.meta.hz, l.meta.guessed = g.hz, false
		}
		if l.meta.start.date.year == 0 || l.meta.start.fields == 0 {
			l.meta.start.merge(g.start())
		}
	}
}

// findEmptyChannels tells channels without samples from a separator that ends each row.
// Otherwise their names would pass to the channels before them.
func (l *layout) findEmptyChannels(names []string) {
	if len(names) == 0 || !l.unnamed() || !sensorKind.MatchString(names[0]) && !leadName.MatchString(names[0]) {
		return
	}
	first := 0
	for first < l.lastValue() && l.tellsTime(&l.columns[first]) && slices.IsSorted(l.numbers(&l.columns[first])) {
		first++
	}
	if end := first + len(names); end <= len(l.columns) {
		for i := l.lastValue() + 1; i < end; i++ {
			l.columns[i].listed = true
		}
	}
}

func (l *layout) unnamed() bool {
	return !slices.ContainsFunc(l.columns, func(c column) bool { return c.name != "" })
}

// A fitter returns the column that each of some values is meant for, or none.
// It may cut or repeat a single value.
type fitter func(values []string) ([]*column, []string)

// fitTo lines values up with the columns of a device that its labels name, or
// else with its last ones.
func (g *legend) fitTo(device []column) fitter {
	return func(values []string) (columns []*column, _ []string) {
		if len(values) > len(device) {
			return nil, nil
		}
		byLabel := len(g.names) == len(values) && len(slices.Compact(slices.Sorted(slices.Values(g.names)))) == len(values) &&
			!slices.ContainsFunc(g.names, func(name string) bool { return !slices.Contains(g.columns, name) })
		for i := range values {
			at := len(device) - len(values) + i
			if byLabel {
				at = slices.Index(g.columns, g.names[i])
			}
			columns = append(columns, &device[at])
		}
		return columns, values
	}
}

// fit lines values up with the columns of numbers, leaving out as many times
// and counters as it takes.
func (l *layout) fit(values []string) ([]*column, []string) {
	if len(values) == 0 {
		return nil, nil
	}
	var all, signals []*column
	for i := range l.columns {
		c := &l.columns[i]
		if c.kind == numbers || c.kind == stamps || c.kind == empty && (c.listed || i < l.lastValue() || len(cellAt(l.head[0], i)) > 0 || port.MatchString(c.name)) {
			if all = append(all, c); !l.tellsTime(c) {
				signals = append(signals, c)
			}
		}
	}
	for _, values := range [][]string{values, strings.Fields(strings.Join(values, " "))} {
		if len(values) == len(signals) {
			return signals, values
		}
		// A slow signal may rise as a time does.
		if extra := len(all) - len(values); extra >= 0 && len(values) > len(signals) && (extra == 0 || l.tellsTime(all[extra-1])) &&
			(!l.tellsTime(all[extra]) || !leadName.MatchString(values[0])) {
			return all[extra:], values
		}
	}
	// One name may serve the three axes of an accelerometer.
	if len(values) == 1 && sensorKind.MatchString(values[0]) && !ecgWord.MatchString(words(values[0])) &&
		!slices.ContainsFunc(signals, func(c *column) bool { return c.name != "" }) {
		return signals, slices.Repeat(values, len(signals))
	}
	return nil, nil
}

func (l *layout) tellsTime(c *column) bool {
	return c.kind == stamps || c.kind == dates || c.kind == numbers && len(l.columns) > 1 && (timeName.MatchString(words(c.name)) || l.rises(c))
}

// describe adds what a legend calls the column.
func (c *column) describe(text string) {
	name, unit := splitUnit(strings.TrimSpace(text))
	c.unit = cmp.Or(c.unit, unit)
	switch {
	case c.name == "":
		c.name = name
	case name == "" || port.MatchString(name):
	case port.MatchString(c.name):
		c.name, c.port = name, c.name
	case !recognised(c.name) && sensorKind.MatchString(name) && !sensorKind.MatchString(c.name):
		c.name += " " + name
	}
}

// giveUnits takes a channel's unit from its range, as in "2.000 mV", if it has no other.
func (g *legend) giveUnits(fit fitter) {
	const longest = 12
	units := g.units
	if len(units) > 1 && len(units) < len(g.names) {
		units = append(units, make([]string, len(g.names)-len(units))...) // the last ones are blank
	}
	lists := [][]string{units}
	if g.vouched { // elsewhere a range may be that of a filter, or of raw counts
		lists = append(lists, g.rangeUnits())
	}
	for _, list := range lists {
		if len(list) == 1 && clock.SecondsIn(list[0]) > 0 && !strings.HasSuffix(list[0], "S") {
			continue // that of the time
		}
		// Only known units beside it show that "Unit: ICU" is about a channel.
		known := slices.ContainsFunc(list, isUnit)
		columns, list := fit(list)
		for i, unit := range list {
			if unit = strings.Trim(unit, "()[]* "); noUnit.MatchString(unit) {
				continue
			}
			if isUnit(unit) || known && len(list) > 1 && len(unit) <= longest && !strings.ContainsAny(unit, " _") {
				columns[i].unit = cmp.Or(columns[i].unit, unit)
			}
		}
	}
}
