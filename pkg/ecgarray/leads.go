package ecgarray

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

var (
	// A lone "name" or "title" is left out, as it may be the patient's.
	labelKey = newKey(`(?:ch|chan|chans|channel|lead|sig|signal|col|column|var|variable) ?(?:names?|labels?|titles?)|labels?|titles|names|leads?|channels?|chans|columns`)
	unitKey  = newKey(`(?:(?:ch|chan|channel|lead|sig|signal|y|physical|phys) ?)?(?:units?|dimension)`)
	gainKey  = newKey(`(?:adc ?)?gains?|scale(?: factor)?|lsb|resolution`)
	// channelScope is the name of a struct whose field "name" is that of a channel.
	channelScope = regexp.MustCompile(`^(ch|chan|channel|lead|sig|signal)s?$`)
)

// A table is a variable that holds channels, or would if it could be read.
type table struct {
	*array.Variable
	// name is the variable's or, if that says nothing, its struct's.
	name     string
	channels []channel
	labelled bool
	times    []*times // the columns that are no channels
	err      error
}

func (w *workspace) newTable(v *array.Variable) (*table, error) {
	t := &table{Variable: v, name: v.Name}
	if _, outer := parent(v.Scope); outer != "" && plainName.MatchString(w.words[v]) && !strings.Contains(v.Name, "{") {
		t.name = outer
	}
	rows, columns, flat := v.Extent()
	switch {
	case v.Unreadable != nil:
		t.err = fmt.Errorf("%s %w", describe(v), v.Unreadable)
	case !flat:
		t.err = fmt.Errorf("%s has more than two dimensions; save each recording as one matrix of samples and leads", describe(v))
	case columns > ecg.MaxChannels:
		t.err = fmt.Errorf("%s: %w", describe(v), source.CheckChannels(columns))
	default: // at any rate
		t.err = source.CheckLength(float64(rows), ecg.MaxHz)
	}
	if t.err == nil {
		return t, w.fill(t, int(columns))
	}
	t.channels = []channel{{Lead: ecg.Lead{Name: cmp.Or(t.name, "array")}}}
	return t, nil
}

// fill sorts the n columns of a table into times and channels, and names these.
func (w *workspace) fill(t *table, n int) error {
	v := t.Variable
	labels, err := w.labels(v, n)
	if err != nil {
		return err
	}
	rising, err := rise(v, labels)
	if err != nil {
		return err
	}
	// Names and units may leave out a column of times.
	leads := n
	for _, rises := range rising {
		if rises {
			leads--
		}
	}
	if labels == nil && leads > 0 && leads < n {
		if labels, err = w.labels(v, leads); err != nil {
			return err
		}
	}
	units, err := w.texts(v, unitKey, n, leads, 1)
	t.labelled = labels != nil
	pick := func(list []string, column int) string {
		switch {
		case len(list) == n:
			return list[column]
		case rising[column] || len(list) == 0:
			return ""
		}
		return list[min(len(t.channels), len(list)-1)]
	}
	counts := v.Type.Kind != array.Float && len(w.about(v, gainKey)) > 0
	for i := range n {
		label, column := pick(labels, i), v.Column(int64(i))
		if rising[i] || n > 1 && isTime(label) {
			if n == 1 {
				label = v.Name
			}
			t.times = append(t.times, &times{column: column, owner: v, name: label, unit: pick(units, i)})
			continue
		}
		name, unit := splitUnit(cmp.Or(label, t.name))
		switch {
		case label == "" && leads > 1 || name == "":
			name = fmt.Sprintf("%s %d", cmp.Or(name, "channel"), i+1)
		case label == "":
			name = t.name
		}
		if unit = cmp.Or(unit, pick(units, i)); counts { // the unit is that of the counts times a gain
			unit = ""
		}
		c := newChannel(name, unit, column)
		if v.Name == "val" && v.Type.Kind == array.Int && v.Type.Bytes == 2 { // as PhysioNet writes it
			c.pieces[0].missing = math.MinInt16
		}
		t.channels = append(t.channels, c)
	}
	return err
}

func newChannel(name, statedUnit string, column array.Column) channel {
	unit, scale := source.Unit(statedUnit)
	return channel{Lead: ecg.Lead{Name: name, Unit: unit, Calibrated: unit != ""}, pieces: []piece{{Column: column, scale: scale, missing: math.NaN()}}}
}

func describe(v *array.Variable) string {
	if v.Path() == "" {
		return "the array"
	}
	return "the variable " + v.Path()
}

// labels returns n names for the columns of a variable, or nil.
func (w *workspace) labels(v *array.Variable, n int) ([]string, error) {
	if n > 1 {
		return w.texts(v, labelKey, n)
	}
	// A vector keeps a name of its own, since a label beside it may be another's, or a diagnosis.
	siblings := slices.DeleteFunc(slices.Clone(w.signals), func(other *array.Variable) bool { return other.Scope != v.Scope })
	cells := slices.DeleteFunc(slices.Clone(siblings), func(other *array.Variable) bool {
		return !strings.HasPrefix(other.Name, strings.SplitN(v.Name, "{", 2)[0]+"{")
	})
	if i := slices.Index(cells, v); i >= 0 && len(cells) > 1 {
		labels, err := w.texts(v, labelKey, len(cells))
		if labels == nil {
			return nil, err
		}
		return labels[i : i+1], err
	}
	if len(siblings) > 1 || !plainName.MatchString(w.words[v]) {
		return nil, nil
	}
	field := ""
	if _, outer := parent(v.Scope); channelScope.MatchString(words(outer)) {
		field = "name"
	} else if v.Name == "values" { // as Spike2 exports a channel
		field = "title"
	}
	if own := w.beside(v.Scope, field); own != nil && own.Text != nil {
		if labels, err := own.Text(); err != nil || len(labels) == 1 {
			return labels, err
		}
	}
	return w.texts(v, labelKey, 1)
}
