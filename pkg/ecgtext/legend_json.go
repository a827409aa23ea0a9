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
