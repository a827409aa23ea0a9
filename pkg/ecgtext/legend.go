package ecgtext

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/keybeat/keybeat/pkg/delimited"
)

// A legend is what the lines above a table say about its channels. JSON, keyed
// rows and plain lists all come down to keys with a value for each channel.
type legend struct {
	// columns has a name for each column of a device; the others may leave out
	// its times and counters.
	columns, names, sensors, units, ranges []string
	// vouched is true if the file says that names are those of channels. A mere
	// label may be the patient's.
	vouched bool

	date, clock stamp
	hz          float64
	position    float64 // among several devices
}

// These match the words of a key.
var (
	columnsKey  = regexp.MustCompile(`^(columns?|column (names|titles|labels|headers))$`)
	vouchingKey = regexp.MustCompile(`^(channel|chan|ch|signal|sig|lead|kanal) ?(titles?|names?|namen|labels?)$`)
	labelsKey   = regexp.MustCompile(`^(labels?|channels?|ch|signals?|leads?|titles|names|kanal|kanäle)$`)
	sensorsKey  = regexp.MustCompile(`^(sensors?|(sensor|signal|channel|ch|data) (types?|sensor)|types|modality|modalities)$`)
	unitsKey    = regexp.MustCompile(`^((channel|ch|signal|physical|y) ?)?(units?( ?names?)?|einheit(en)?|dimensions?)$`)
	dateKey     = regexp.MustCompile(`^((excel|start|recording|recorded|acquisition) ?)?(date ?time|date|datum)$|^(start(ed)?|record(ed|ing)|acquired)( ?(on|at|time|timestamp|start))?$`)
)

// take files the values of a key, and reports whether they describe channels.
func (g *legend) take(key string, values []string) bool {
	if len(values) == 0 {
		return false
	}
	w := words(key)
	var field *[]string
	switch {
	case dateKey.MatchString(w):
		g.date.merge(startIn(values))
	case w == "time":
		g.clock = startIn(values)
	case w == "position":
		g.position = parseNumeral(values[0])
	case rateColumn.MatchString(w) && len(slices.Compact(slices.Clone(values))) == 1:
		g.hz = parseNumeral(values[0])
	case !slices.ContainsFunc(values, func(v string) bool { return kindOf([]byte(v)) == texts }):
	case columnsKey.MatchString(w):
		field = &g.columns
	case vouchingKey.MatchString(w):
		if !g.vouched {
			g.names = nil
		}
		field, g.vouched = &g.names, true
	case labelsKey.MatchString(w) && !g.vouched:
		field = &g.names
	case sensorsKey.MatchString(w):
		field = &g.sensors
	case unitsKey.MatchString(w):
		field = &g.units
	case w == "range" || w == "ranges":
		field = &g.ranges
	}
	if field != nil && strings.ContainsAny(key, "0123456789") { // as in "Channel 2: EDA"
		*field = append(*field, strings.Join(values, " "))
	} else if field != nil {
		*field = values
	}
	return field != nil
}

// start returns when the recording began. A time without a date may be its length.
func (g *legend) start() stamp {
	s := g.date
	if s.date.year != 0 && s.fields == 0 {
		s.merge(g.clock)
	}
	return s
}

// startIn reads a date and a time from text, a time since 1970 or a
// spreadsheet's day number. Where a file gives both, the number tells the day
// from the month, and the text has the more digits.
func startIn(values []string) (s stamp) {
	for _, value := range values {
		if text, ok := parseStamp([]byte(value)); ok {
			if text.fields == 2 && text.seconds == math.Trunc(text.seconds) { // hours and minutes
				text.seconds, text.fields = 60*text.seconds, 3
			}
			if s.date.year != 0 {
				text.date = s.date
			}
			s.merge(text)
			continue
		}
		v := parseNumeral(value)
		if v > 36526 && v < 73050 { // the years 2000 to 2099
			v = (v - 25569) * day
		} else if v >= 1e12 {
			v /= 1000
		}
		if v >= 946684800 && v < 3e9 {
			t := time.UnixMilli(int64(math.Round(v * 1000))).UTC()
			s = stamp{date: date{t.Year(), int(t.Month()), t.Day(), monthFirst}, seconds: t.Sub(t.Truncate(24 * time.Hour)).Seconds(), fields: 3}
		}
	}
	return s
}

// readLegends returns a legend for each device, in the order of their columns,
// and the rows that may still be a header.
func (l *layout) readLegends(above []delimited.Row) (legends []*legend, rest []delimited.Row) {
	g := &legend{}
	legends, rest = g.readJSON(above)
	rest = l.readList(g, rest)
	rest = slices.DeleteFunc(rest, func(row delimited.Row) bool { return l.readKeyed(g, row) })
	return append(legends, g), rest
}

func uncommented(line []byte) []byte { return bytes.TrimLeft(line, "#%/ \t") }

// readJSON reads the objects among the rows into g, but for those with columns
// of their own, which it returns. It also returns the other rows.
func (g *legend) readJSON(rows []delimited.Row) (devices []*legend, rest []delimited.Row) {
	const mostObjects = 32
	for i, tries := 0, 0; i < len(rows); i++ {
		if !bytes.HasPrefix(uncommented(rows[i].Raw), []byte("{")) || tries == mostObjects {
			rest = append(rest, rows[i])
			continue
		}
		var text []byte
		for _, row := range rows[i:] {
			text = append(append(text, delimited.Text(uncommented(row.Raw))...), '\n')
		}
		var object map[string]any
		decoder := json.NewDecoder(bytes.NewReader(text))
		if tries++; decoder.Decode(&object) == nil {
			devices = append(devices, g.readObject(object, text)...)
			i += bytes.Count(text[:decoder.InputOffset()], []byte("\n"))
		}
	}
	slices.SortStableFunc(devices, func(a, b *legend) int { return cmp.Compare(a.position, b.position) })
	return devices, rest
}

// readObject reads an object of the JSON in text, and those within it.
func (g *legend) readObject(object map[string]any, text []byte) (devices []*legend) {
	const mostKeys = 256
	if len(object) > mostKeys {
		return nil
	}
	written := map[string]int{}
	for key := range object {
		written[key] = bytes.Index(text, []byte(`"`+key+`"`))
	}
	keys := slices.Sorted(maps.Keys(object))
	slices.SortStableFunc(keys, func(a, b string) int { return written[a] - written[b] })
	if slices.ContainsFunc(keys, func(key string) bool { return columnsKey.MatchString(words(key)) && len(textsOf(object[key])) > 0 }) {
		g = &legend{}
		devices = append(devices, g)
	}
	for _, key := range keys {
		switch value := object[key].(type) {
		case map[string]any:
			if !personal.MatchString(words(key)) {
				devices = append(devices, g.readObject(value, text)...)
			}
		case []any:
			if w := words(key); !g.take(key, textsOf(value)) && (labelsKey.MatchString(w) || columnsKey.MatchString(w) || sensorsKey.MatchString(w)) {
				g.readChannels(value)
			}
		default:
			g.take(key, textsOf(value))
		}
	}
	return devices
}

// readChannels reads a JSON list with an object for each channel.
func (g *legend) readChannels(channels []any) {
	lists := map[string][]string{}
	for i, channel := range channels[:min(len(channels), mostAbove)] {
		object, _ := channel.(map[string]any)
		for key, value := range object {
			if text, ok := value.(string); ok && len(lists) < mostAbove {
				lists[key] = append(append(lists[key], make([]string, i-len(lists[key]))...), text)
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(lists)) {
		g.take("channel "+key, append(lists[key], make([]string, len(channels)-len(lists[key]))...))
	}
}

// textsOf returns a JSON value, or the items of a list, unless they are objects.
func textsOf(value any) (texts []string) {
	switch v := value.(type) {
	case nil:
		return []string{""}
	case string:
		return []string{delimited.Text([]byte(v))}
	case float64:
		return []string{strconv.FormatFloat(v, 'f', -1, 64)}
	case []any:
		for _, item := range v {
			texts = append(texts, textsOf(item)...)
		}
	}
	return texts
}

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
		for from = end; from >= 2 && isUnit(lineOf(rows[from-1])) && !isUnit(lineOf(rows[from-2])); from -= 2 {
			g.names, g.units = slices.Insert(g.names, 0, lineOf(rows[from-2])), slices.Insert(g.units, 0, lineOf(rows[from-1]))
		}
		if len(g.names) < 2 { // a header and its unit
			g.names, g.units = nil, nil
			return rows
		}
		return slices.Concat(rows[:from], rows[end:withoutLengths])
	}
	// Lines are counted, since a blank one stands for a channel without a unit.
	n, top, bottom := int(parseNumeral(channelCount.FindStringSubmatch(lineOf(rows[from]))[1])), rows[from].Line+1, l.firstLine
	if end < len(rows) {
		bottom = rows[end].Line
	}
	each := min(2, (bottom-top)/max(1, n))
	if n == 0 || each == 0 {
		return rows
	}
	lines, to := make([]string, each*n), from+1
	for ; to < end && rows[to].Line-top < len(lines); to++ {
		lines[rows[to].Line-top] = lineOf(rows[to])
	}
	if slices.ContainsFunc(lines, keyed.MatchString) && !slices.ContainsFunc(lines, isUnit) {
		return rows
	}
	for channel := range slices.Chunk(lines, each) {
		g.names, g.units = append(g.names, channel[0]), append(g.units, channel[1:]...)
	}
	g.vouched = slices.ContainsFunc(g.units, isUnit)
	return slices.Concat(rows[:from], rows[to:withoutLengths])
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
	if !marked && len(values) > 0 && (len(cells) == l.lastValue()+1 && len(cells) > 1 || remarks.MatchString(values[len(values)-1]) || strings.ContainsAny(key, "0123456789")) {
		if l.tellsTime(&l.columns[0]) && !strings.ContainsAny(key, "0123456789") || dateKey.MatchString(words(key)) {
			g.take(key, values)
		}
		return false
	}
	return g.take(key, values)
}
