package ecgtext

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/clock"
)

// An entry is a channel that JSON describes under a key, which is its name, its
// port or its number.
type entry struct {
	key, name, unit, sensor string
	number                  float64
	numbered, vouched       bool
}

var (
	numberedKey = regexp.MustCompile(`(?i)^(?:ch|chan|channel|kanal|col|column|ai?|analog|input|port)?[\s_-]*(\d{1,3})$`)
	// These match the words of a key.
	numberKey  = regexp.MustCompile(`^(col|column|index|idx|position|order|no|number|(col|column|channel) (index|no|number))$`)
	channelKey = regexp.MustCompile(`^(channels?|columns?|leads?|kanal|kanäle)\b`)
	mapKey     = regexp.MustCompile(`^(channel|column|signal|lead) (map|mapping|info|config)$`)
)

// listsChannels reports whether the words of a key announce the channels.
func listsChannels(w string) bool {
	return labelsKey.MatchString(w) || columnsKey.MatchString(w) || sensorsKey.MatchString(w) || vouchingKey.MatchString(w) || mapKey.MatchString(w)
}

// entriesOf returns the channels in the value of a key, if that is an object with a
// member for each, or a list of pairs.
func entriesOf(key string, value any) (entries []entry) {
	w := words(key)
	if !listsChannels(w) && !unitsKey.MatchString(w) {
		return nil
	}
	members, sure := membersOf(value), false
	if len(members) > mostAbove {
		return nil
	}
	for _, m := range members {
		e, ok := entryOf(m)
		if k := words(m.key); !ok || !strings.ContainsAny(m.key, "0123456789") && (listsChannels(k) || unitsKey.MatchString(k) || k == "type" || k == "name") {
			return nil // the object is one channel, or has a list for each property
		}
		if !personal.MatchString(words(m.key)) {
			e.vouched = channelKey.MatchString(w)
			entries, sure = append(entries, e), sure || isUnit(e.unit) || recognisedCell([]byte(e.name)) || e.vouched && e.name != e.key
		}
	}
	if !sure {
		return nil
	}
	return entries
}

// entriesAmong returns the members of any object that are plainly channels, if it has several.
func entriesAmong(o object) (entries []entry) {
	for _, m := range o {
		if _, nested := m.value.(object); nested && recognised(m.key) {
			if e, ok := entryOf(m); ok && isUnit(e.unit) {
				entries = append(entries, e)
			}
		}
	}
	if len(entries) < 2 {
		return nil
	}
	return entries
}

// membersOf returns those of an object, or of a list of pairs or of objects with one member each.
func membersOf(value any) (members object) {
	list, ok := value.([]any)
	if !ok {
		members, _ = value.(object)
		return members
	}
	paired := false
	for _, item := range list {
		switch item := item.(type) {
		case object:
			if len(item) != 1 {
				return nil
			}
			members, paired = append(members, item[0]), true
		case []any:
			texts := textsOf(item)
			if len(item) != 2 || len(textsOf(item[0])) != 1 {
				return nil
			}
			// Two names are no pair.
			members, paired = append(members, member{texts[0], item[1]}), paired || len(texts) != 2 || !recognised(texts[1]) || isUnit(texts[1]) || numberedKey.MatchString(texts[0])
		default:
			return nil
		}
	}
	if !paired {
		return nil
	}
	return members
}

// entryOf reads a member as a channel. One that holds a list of texts is more than that.
func entryOf(m member) (e entry, ok bool) {
	e.key = delimited.Text([]byte(m.key))
	if n := numberedKey.FindStringSubmatch(e.key); n != nil {
		e.number, e.numbered = parseNumeral(n[1]), true
	}
	fields, nested := m.value.(object)
	if !nested {
		fields = object{{value: m.value}}
	}
	for _, f := range fields {
		switch w := words(f.key); v := f.value.(type) {
		case float64:
			if !nested && !e.numbered || numberKey.MatchString(w) {
				e.number, e.numbered = v, true
			}
		case string:
			switch text := delimited.Text([]byte(v)); {
			case unitsKey.MatchString(w), !nested && (isUnit(text) || noUnit.MatchString(text)):
				e.unit = text
			case !nested && numberedKey.MatchString(e.key), w == "name", w == "label", w == "title", vouchingKey.MatchString(w):
				e.name = text
			case !nested:
				e.unit = text
			case w == "type" || sensorsKey.MatchString(w):
				e.sensor = text
			}
		case []any:
			if slices.ContainsFunc(v, func(item any) bool { _, number := item.(float64); return !number }) {
				return e, false
			}
		}
	}
	if e.name == "" && letters.MatchString(e.key) {
		e.name = e.key
	}
	return e, true
}

func (e entry) is(name string) bool {
	name, _ = splitUnit(name)
	return name != "" && (strings.EqualFold(name, e.key) || strings.EqualFold(name, e.name))
}

// addEntries joins entries to those that the legend has. Their order counts unless they give only units.
func (g *legend) addEntries(entries []entry, onlyUnits bool) {
	if onlyUnits {
		entries, g.entries = g.entries, entries
	}
	for _, other := range g.entries {
		if i := slices.IndexFunc(entries, func(e entry) bool { return e.is(other.key) || e.is(other.name) }); i >= 0 {
			e := &entries[i]
			e.name, e.unit, e.sensor = cmp.Or(e.name, other.name), cmp.Or(e.unit, other.unit), cmp.Or(e.sensor, other.sensor)
		} else if len(entries) < mostAbove {
			entries = append(entries, other)
		}
	}
	g.entries = entries
}

// placeEntries turns the entries into lists for a table with so many columns. Programs may sort
// keys, so the order is that of a list of names or of a header among the rows, if there is one.
func (g *legend) placeEntries(rows []delimited.Row, columns int) {
	if len(g.entries) == 0 {
		return
	}
	orders := [][]string{g.columns, g.names}
	for _, row := range slices.Backward(rows) {
		var cells []string
		for _, cell := range row.Cells[:filled(row.Cells)] {
			cells = append(cells, delimited.Text(uncommented(cell)))
		}
		if len(cells) == columns {
			orders = append(orders, cells)
		}
	}
	entries := g.entriesIn(orders)
	if entries == nil {
		if len(g.columns)+len(g.names) > 0 {
			return
		}
		entries = g.entriesInTurn(columns)
		g.vouched = slices.ContainsFunc(entries, func(e entry) bool { return e.vouched })
	}
	fill := func(list *[]string, field func(entry) string) {
		if !slices.ContainsFunc(entries, func(e entry) bool { return field(e) != "" }) {
			return
		}
		if len(*list) != len(entries) {
			*list = make([]string, len(entries))
		}
		for i, e := range entries {
			(*list)[i] = cmp.Or(field(e), (*list)[i])
		}
	}
	fill(&g.names, func(e entry) string { return e.name })
	fill(&g.units, func(e entry) string { return e.unit })
	fill(&g.sensors, func(e entry) string { return e.sensor })
}

// entriesIn returns an entry, which may be empty, for each name of the first list that names any.
func (g *legend) entriesIn(orders [][]string) []entry {
	for _, order := range orders {
		entries, found := make([]entry, len(order)), false
		for i, name := range order {
			if at := slices.IndexFunc(g.entries, func(e entry) bool { return e.is(name) }); at >= 0 {
				entries[i], found = g.entries[at], true
			}
		}
		if found {
			return entries
		}
	}
	return nil
}

// entriesInTurn returns the entries by their numbers, or else as they were written.
func (g *legend) entriesInTurn(columns int) []entry {
	entries := slices.Clone(g.entries)
	// A greater number beside a name is a rate or a gain.
	if !slices.ContainsFunc(entries, func(e entry) bool {
		return !e.numbered || e.number > float64(columns) && !numberedKey.MatchString(e.key)
	}) {
		slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.number, b.number) })
	}
	if len(entries) == columns {
		return entries
	}
	// With a time among them, too few entries could pass for a list of the signals.
	return slices.DeleteFunc(entries, func(e entry) bool {
		return timeName.MatchString(words(e.name)) || clock.SecondsIn(e.unit) > 0 && !strings.HasSuffix(e.unit, "S")
	})
}
