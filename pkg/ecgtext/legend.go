package ecgtext

import (
	"bytes"
	"math"
	"regexp"
	"slices"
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
	// entries are channels that are yet to be put in the order of the columns.
	entries []entry

	date, clock stamp
	hz, outerHz float64 // the second is outside the object of any sensor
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
		g.date.merge(startIn(values, strings.Contains(w, "date")))
	case w == "time":
		g.clock = startIn(values, false)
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
	if s.date.year == 0 {
		return stamp{}
	}
	if s.fields == 0 {
		s.merge(g.clock)
	}
	return s
}

// startIn reads a date and a time from text, a time since 1970 or, if asked, a
// spreadsheet's day number. Where a file gives both, the number tells the day
// from the month, and the text has the more digits.
func startIn(values []string, dayNumbers bool) (s stamp) {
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
		if dayNumbers && v > 36526 && v < 73050 { // the years 2000 to 2099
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
	if l.meta.hz == 0 {
		l.meta.hz = g.outerHz
	}
	rest = l.readList(g, g.readItems(rest))
	rest = slices.DeleteFunc(rest, func(row delimited.Row) bool { return l.readKeyed(g, row) })
	legends = append(legends, g)
	for _, g := range legends {
		g.placeEntries(rest, l.lastValue()+1)
	}
	return legends, rest
}

func uncommented(line []byte) []byte { return bytes.TrimLeft(line, "#%/ \t") }
