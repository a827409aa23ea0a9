package ecgarray

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A Signal is the channels of a file that can be read together.
type Signal struct {
	// Name is that of its first variable, or "" in a .npy file.
	Name string
	// Samples is the length of that variable, or 0 if it is not known.
	Samples int64
	// Err says why it cannot be read, such as for want of a rate.
	Err error
}

type signal struct {
	Signal
	timing
	// blocks is one block, except in LabChart's files.
	blocks []block
}

// A block is a stretch without a break, and the gap before it.
type block struct{ gap, samples int64 }

type channel struct {
	ecg.Lead
	signal *signal
	pieces []piece // one for each block
}

// A piece is the stored numbers of a channel in a block.
type piece struct {
	array.Column
	// A sample is (number + offset) * scale.
	offset, scale float64
	missing       float64 // a number that stands for none, or NaN
}

// channels finds the channels of all signals. given is the rate of those that state none.
func (w *workspace) channels(given float64) (channels []channel, err error) {
	if chart := w.labChart(); chart != nil {
		return chart.channels()
	}
	tables, err := w.tables()
	if err != nil {
		return nil, err
	}
	// Variables of one length and rate are channels of one signal, unless they
	// are named alike, as those of two patients or trials are.
	kin := map[string]int{}
	for _, t := range tables {
		kin[t.kin()]++
	}
	type identity struct {
		samples int64
		hz      float64
		owner   string
	}
	signals := map[identity]*signal{}
	clocks, err := w.clocks(tables)
	if err != nil {
		return nil, err
	}
	for _, t := range tables {
		if len(t.channels) == 0 {
			continue
		}
		s := &signal{Signal: Signal{Name: t.Path(), Err: t.err}}
		if t.Shape != nil {
			s.Samples, _, _ = t.Extent()
		}
		if s.blocks = []block{{samples: s.Samples}}; s.Err == nil {
			if err := w.time(s, t, clocks, given); err != nil {
				return nil, err
			}
		}
		id := identity{samples: s.Samples, hz: s.hz}
		if kin[t.kin()] > 1 {
			id.owner = t.owner()
			t.qualify()
		}
		if t.err != nil {
			id.owner = t.Path()
		}
		signals[id] = cmp.Or(signals[id], s)
		const mostLeads = 18 // of any usual system
		if len(t.channels) > mostLeads && !t.labelled {
			signals[id].warnings.Addf("%s is read as %d channels; if these are segments or separate recordings, save each recording in a file of its own", describe(t.Variable), len(t.channels))
		}
		for _, c := range t.channels {
			c.signal = signals[id]
			channels = append(channels, c)
		}
	}
	if len(channels) == 0 {
		return nil, errNoSignal
	}
	return channels, nil
}

// tables looks into the variables that may be signals. If these have more channels
// than the limit, it keeps to the longest and to those that are named as an ECG.
func (w *workspace) tables() (tables []*table, err error) {
	count := func() (channels, longest int64) {
		for _, v := range w.signals {
			rows, columns, flat := v.Extent()
			if v.Unreadable != nil || !flat || columns > ecg.MaxChannels {
				columns = 1
			}
			channels, longest = channels+columns, max(longest, rows)
		}
		return channels, longest
	}
	if channels, longest := count(); channels > ecg.MaxChannels {
		w.signals = slices.DeleteFunc(w.signals, func(v *array.Variable) bool {
			rows, _, _ := v.Extent()
			return 2*rows < longest && !ecgWord.MatchString(strings.ToLower(v.Path()))
		})
	}
	if channels, _ := count(); channels > ecg.MaxChannels {
		return nil, source.CheckChannels(channels)
	}
	for _, v := range w.signals {
		t, err := w.newTable(v)
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	return tables, nil
}

// kin is the same for tables that are named alike. Vectors in cells are not: they are leads.
func (t *table) kin() string {
	switch {
	case len(t.channels) == 0:
		return t.Path()
	case t.labelled, len(t.channels) == 1 && strings.Contains(t.name, "{"):
		return t.channels[0].Name
	}
	return unindexed(t.name)
}

// owner tells apart tables of one kin. Those in one struct go together, unless they are cells.
func (t *table) owner() string {
	if strings.Contains(t.Name, "{") {
		return t.Path()
	}
	return t.Scope
}

// qualify makes the names of the channels differ from those of its kin.
func (t *table) qualify() {
	for i := range t.channels {
		c := &t.channels[i]
		if t.labelled {
			c.Name = fmt.Sprintf("%s %s", cmp.Or(t.owner(), t.Name), c.Name)
		} else if rest, ok := strings.CutPrefix(c.Name, t.name); ok {
			c.Name = t.Path() + rest
		}
	}
}
