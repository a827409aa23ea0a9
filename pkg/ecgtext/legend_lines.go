package ecgtext

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/delimited"
)

var (
	channelCount = regexp.MustCompile(`(?i)^(\d{1,3}) (?:channels?|signals?|kanäle)$`)
	// lengths matches the row in which AcqKnowledge counts each channel's samples.
	lengths = regexp.MustCompile(`^[\s,;"]*(\d+( samples)?[\s,;"]*)+$`)
	portRow = regexp.MustCompile(`^[\pL ]*[\s,;"]*(CH\d+[\s,;"]*)+$`)
)

func lineOf(row delimited.Row) string {
	return strings.Trim(delimited.Text(uncommented(row.Raw)), `,;" `)
}

// readList reads channels that have a line each for name and unit, or one for
// both, and returns the other rows. The list follows a line that counts the
// channels, or else has a unit on every second line.
func (l *layout) readList(g *legend, rows []delimited.Row) []delimited.Row {
	end := len(rows) // of the list, at the latest
	if end > 0 && lengths.Match(rows[end-1].Raw) {
		end--
	}
	withoutLengths := end
	if end > 0 && portRow.Match(rows[end-1].Raw) {
		end--
	}
	from := slices.IndexFunc(rows[:end], func(row delimited.Row) bool { return channelCount.MatchString(lineOf(row)) })
	if from < 0 {
		var names, units []string
		for from = end; from >= 2 && isUnit(lineOf(rows[from-1])) && !isUnit(lineOf(rows[from-2])); from -= 2 {
			names, units = slices.Insert(names, 0, lineOf(rows[from-2])), slices.Insert(units, 0, lineOf(rows[from-1]))
		}
		if len(names) < 2 { // a header and its unit
			return rows
		}
		g.names, g.units = names, units
		return slices.Concat(rows[:from], rows[end:withoutLengths])
	}
	// Lines are counted, since a blank one stands for a channel without a unit.
	n, top, bottom := int(parseNumeral(channelCount.FindStringSubmatch(lineOf(rows[from]))[1])), rows[from].Line+1, l.firstLine
	if end < len(rows) {
		bottom = rows[end].Line
	}
	for _, each := range []int{2, 1} {
		if n == 0 || each*n > bottom-top {
			continue
		}
		lines, to := make([]string, each*n), from+1
		for ; to < end && rows[to].Line-top < len(lines); to++ {
			lines[rows[to].Line-top] = lineOf(rows[to])
		}
		var names, units []string
		for channel := range slices.Chunk(lines, each) {
			names, units = append(names, channel[0]), append(units, channel[1:]...)
		}
		if vouched := slices.ContainsFunc(units, isUnit); vouched || each == 1 && !slices.ContainsFunc(names, func(name string) bool { return !recognisedCell([]byte(name)) }) {
			g.names, g.units, g.vouched = names, units, vouched
			return slices.Concat(rows[:from], rows[to:withoutLengths])
		}
	}
	return rows
}

var (
	keyMark = regexp.MustCompile(`^([^:=\t,;|]+?) *(:=|[:=]|[\t,;|]|$) *`)
	remarks = regexp.MustCompile(`(?i)^(comments?|notes?|events?|markers?|annotations?)$`)
)

// readKeyed reads a row that starts with a key, and reports whether it is of no
// further use.
func (l *layout) readKeyed(g *legend, row delimited.Row) bool {
	cells := row.Cells[:filled(row.Cells)]
	if l.spaced {
		cells = [][]byte{row.Raw}
	}
	first := uncommented(cells[0])
	m := keyMark.FindSubmatch(first)
	if m == nil {
		return false
	}
	key, marked, items := delimited.Text(m[1]), bytes.ContainsAny(m[2], ":="), cells[1:]
	if text := bytes.TrimPrefix(first[len(m[0]):], []byte("\t")); len(text) > 0 && len(items) > 0 {
		items = slices.Insert(slices.Clone(items), 0, text)
	} else if at := slices.IndexFunc([]byte("\t;|,"), func(b byte) bool { return bytes.IndexByte(text, b) >= 0 }); at >= 0 {
		items = bytes.Split(text, []byte{"\t;|,"[at]})
	} else if len(text) > 0 {
		items = [][]byte{text}
	}
	var values []string
	for _, item := range items[:filled(items)] {
		value := delimited.Text(item)
		if !strings.Contains(strings.TrimPrefix(value, "["), "[") { // brackets around the list
			value = strings.Trim(value, "[]")
		}
		values = append(values, strings.Trim(value, `"' `))
	}
	// Without a mark, the key may be the name of the first column.
	width := len(l.columns)
	for width > l.lastValue()+1 && l.columns[width-1].kind == empty && !strings.EqualFold(key, "signal") {
		width--
	}
	if !marked && len(values) > 0 && (len(cells) > max(1, l.lastValue()) && len(cells) <= width || remarks.MatchString(values[len(values)-1]) || strings.ContainsAny(key, "0123456789")) {
		if l.tellsTime(&l.columns[0]) && !strings.ContainsAny(key, "0123456789") || dateKey.MatchString(words(key)) {
			g.take(key, values)
		}
		return false
	}
	return g.take(key, values)
}
