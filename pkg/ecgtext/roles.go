package ecgtext

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/clock"
)

var (
	rateColumn = regexp.MustCompile(`^(` + rateKey + `)( hz)?$`)
	// plainRate is the sampling rate only beside a row of samples.
	plainRate = regexp.MustCompile(`^((ecg|signal) )?(freq|frequency|frequenz|hz|rate hz)( hz)?$`)
)

// fewestRows is the least that is taken for a recording without a name or a rate to say so.
const fewestRows = 200

// assignRoles sorts the columns into times, channels and the rest. Content
// goes before names, which come in any language.
func (l *layout) assignRoles() error {
	const mostTimes = 4
	interleaved := false
	for i := range l.columns {
		c := &l.columns[i]
		w := words(c.name)
		isLead := leadName.MatchString(c.name) && !leadKey.MatchString(w)
		timed := timeName.MatchString(w) || c.name == "" && clock.SecondsIn(c.unit) > 0 && (!strings.HasSuffix(c.unit, "S") || l.rises(c)) // µS are siemens
		folded := l.fold != nil && i < len(l.fold.parts) && l.fold.parts[i].holdsSamples()
		switch {
		case folded && c.kind == numbers && !l.rises(c):
			l.channels = append(l.channels, c)
		case personal.MatchString(w) && !leadKey.MatchString(w) && (c.kind != numbers || !l.varies(i) || l.rises(c)):
		case c.kind == dates:
			if l.date == nil && (c.name == "" && i == 0 || dateName.MatchString(w)) {
				l.date = c
			}
		case c.kind == stamps && (timed || l.varies(i) || i < 2), c.kind == numbers && len(l.columns) > 1 && !isLead && (timed || l.rises(c)):
			if len(l.times) < mostTimes {
				l.times = append(l.times, c)
			}
		case leadKey.MatchString(w) && l.cycles(i):
			interleaved = true
		case c.kind == numbers && (rateColumn.MatchString(w) || l.fold != nil && plainRate.MatchString(w)) && !l.varies(i):
			hz, _ := c.notation.Parse(cellAt(l.head[0], i))
			l.meta.hz = cmp.Or(l.meta.hz, hz)
		case l.fold != nil:
		case c.kind == numbers, c.kind == empty && (c.name != "" || len(l.columns) == 1):
			l.channels = append(l.channels, c)
		}
	}
	if len(l.channels) == 1 && l.channels[0].name == "" {
		l.channels[0].name = l.meta.lead
	}
	for _, c := range l.channels {
		l.lead = l.lead || c.kind == numbers && (leadName.MatchString(c.name) || ecgWord.MatchString(words(c.name))) && !personal.MatchString(words(c.name))
		c.name, c.unit = cmp.Or(c.name, fmt.Sprintf("column %d", c.at+1)), cmp.Or(c.unit, l.meta.unit)
		if c.port != "" {
			c.name += " [" + c.port + "]"
		}
	}
	l.listLike = !l.lead && l.fold == nil && len(l.columns) > 1 && (slices.ContainsFunc(l.columns, l.describes) || !slices.ContainsFunc(l.channels, l.flows))
	switch {
	case len(l.channels) == 0:
		return fmt.Errorf("%w: it has no column of samples", ErrNotRecording)
	case l.whole && len(l.head) < fewestRows && !l.lead && l.meta.hz == 0:
		return fmt.Errorf(`%w: it has fewer than %d rows of numbers, and no column named as a lead or "ECG"`, ErrNotRecording, fewestRows)
	case !l.lead && slices.ContainsFunc(l.times, l.listsEvents):
		return fmt.Errorf("%w: its sample numbers skip, as in a list of beats", ErrNotRecording)
	case interleaved:
		return errors.New("the rows take turns between leads; save the table with one column per lead")
	}
	return nil
}

func (l *layout) varies(at int) bool {
	return slices.ContainsFunc(l.head, func(cells [][]byte) bool { return !bytes.Equal(cellAt(cells, at), cellAt(l.head[0], at)) })
}

// cycles reports whether a column has few values and changes on nearly every row.
func (l *layout) cycles(at int) bool {
	const mostLeads = 16
	values, changes := map[string]bool{}, 0
	for i, cells := range l.head[1:] {
		if values[delimited.Text(cellAt(cells, at))] = true; len(values) > mostLeads {
			return false
		}
		if !bytes.Equal(cellAt(cells, at), cellAt(l.head[i], at)) {
			changes++
		}
	}
	return changes > len(l.head)*9/10 && changes > 2*mostLeads
}

// describes reports whether a column has text on most rows.
func (l *layout) describes(c column) bool {
	return c.kind == texts && len(cellAt(l.head[len(l.head)/2], c.at)) > 0 && len(cellAt(l.head[len(l.head)/3], c.at)) > 0
}

// flows leaves out the first values, which may be a start time or a length.
func (l *layout) flows(c *column) bool {
	values := l.numbers(c)
	return delimited.Flows(values[min(4, len(values)):])
}

func (l *layout) numbers(c *column) []float64 {
	var values []float64
	for _, cells := range l.head {
		if v, ok := c.notation.Parse(cellAt(cells, c.at)); ok {
			values = append(values, v)
		}
	}
	return values
}

func count[T any](values []T, match func(T) bool) (n int) {
	for _, v := range values {
		if match(v) {
			n++
		}
	}
	return n
}

func (l *layout) rises(c *column) bool { return rising(l.numbers(c)) }

// rising reports whether a column counts up as no heartbeat does. It may wrap
// around now and then. A clock may also stand still for a packet, step back
// or be wrong in some rows, and yet be later after any longer stretch.
func rising(values []float64) bool {
	steps := differences(values)
	up, down := count(steps, func(d float64) bool { return d > 0 }), count(steps, func(d float64) bool { return d < 0 })
	if up >= min(3, max(1, len(steps))) && up > 14*down {
		return true
	}
	if len(values) < fewestRows {
		return false
	}
	stretch, later := len(values)/8, 0
	for i, v := range values[stretch:] {
		if v > values[i] {
			later++
		}
	}
	var fall float64
	for _, d := range steps {
		fall -= min(0, d)
	}
	// A lead that drifts is later too, but falls about as often and as far as it rises.
	// None is as large as a time since 1970.
	return 10*later > 9*(len(values)-stretch) && (up > 2*down || values[len(values)-1]-values[0] > fall || values[len(values)/2] >= 1e9)
}

// listsEvents reports whether a column numbers samples but leaves most out.
func (l *layout) listsEvents(c *column) bool {
	steps := differences(l.numbers(c))
	return indexName.MatchString(words(c.name)) && 2*count(steps, func(d float64) bool { return d > 10 }) > len(steps)
}
