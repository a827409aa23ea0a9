package ecgtext

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strconv"

	"github.com/keybeat/keybeat/pkg/delimited"
)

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
		var whole json.RawMessage
		decoder := json.NewDecoder(bytes.NewReader(text))
		if tries++; decoder.Decode(&whole) == nil {
			o, _ := decodeInOrder(json.NewDecoder(bytes.NewReader(whole))).(object)
			devices = append(devices, g.readObject(o)...)
			for _, m := range o {
				if hz, _ := m.value.(float64); hz > 0 && rateColumn.MatchString(words(m.key)) {
					g.outerHz = hz
				}
			}
			i += bytes.Count(text[:decoder.InputOffset()], []byte("\n"))
		}
	}
	slices.SortStableFunc(devices, func(a, b *legend) int { return cmp.Compare(a.position, b.position) })
	return devices, rest
}

// An object is a JSON object with its members in the order in which they were written.
type object []member

type member struct {
	key   string
	value any
}

// decodeInOrder returns the next value of valid JSON. A number that is out of range is nil.
func decodeInOrder(d *json.Decoder) any {
	token, _ := d.Token()
	if token != json.Delim('{') && token != json.Delim('[') {
		return token
	}
	var items []any
	for d.More() {
		items = append(items, decodeInOrder(d))
	}
	if _, _ = d.Token(); token == json.Delim('[') {
		return items
	}
	var o object
	for i := 0; i+1 < len(items); i += 2 {
		key, _ := items[i].(string)
		o = append(o, member{key, items[i+1]})
	}
	return o
}

// readObject reads an object, and those within it.
func (g *legend) readObject(o object) (devices []*legend) {
	const mostKeys = 256
	if len(o) > mostKeys {
		return nil
	}
	if slices.ContainsFunc(o, func(m member) bool {
		return columnsKey.MatchString(words(m.key)) && len(textsOf(m.value)) > 0 && entriesOf(m.key, m.value) == nil
	}) {
		g = &legend{}
		devices = append(devices, g)
	}
	among := entriesAmong(o)
	g.addEntries(among, true)
	for _, m := range o {
		w := words(m.key)
		if entries := entriesOf(m.key, m.value); entries != nil {
			g.addEntries(entries, unitsKey.MatchString(w))
			continue
		}
		switch value := m.value.(type) {
		case object:
			if !personal.MatchString(w) && !slices.ContainsFunc(among, func(e entry) bool { return e.key == m.key }) {
				devices = append(devices, g.readObject(value)...)
			}
		case []any:
			if !g.take(m.key, textsOf(value)) && listsChannels(w) {
				g.readChannels(value)
			}
		default:
			g.take(m.key, textsOf(value))
		}
	}
	return devices
}

// readChannels reads a JSON list with an object for each channel.
func (g *legend) readChannels(channels []any) {
	lists := map[string][]string{}
	for i, channel := range channels[:min(len(channels), mostAbove)] {
		o, _ := channel.(object)
		for _, m := range o {
			if text, ok := m.value.(string); ok && len(lists) < mostAbove && len(lists[m.key]) <= i {
				lists[m.key] = append(append(lists[m.key], make([]string, i-len(lists[m.key]))...), text)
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
