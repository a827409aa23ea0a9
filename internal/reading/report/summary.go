package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// A panel is a titled list of figures on the first page.
type panel struct {
	Title   string
	Figures []figure
}

type figure struct{ Name, Value, Note string }

var classNames = [...]string{
	ecg.Unknown: "Not labelled", ecg.N: "Normal", ecg.S: "Supraventricular", ecg.V: "Ventricular",
	ecg.F: "Fusion", ecg.Q: "Paced or unknown", ecg.X: "Artefact",
}

// Panels returns the figures of the first page.
func (p page) Panels() []panel {
	a := p.Rhythm
	if !p.Classified() {
		return []panel{p.rates(), p.pauses()}
	}
	return []panel{
		p.classes(), p.rates(), p.pauses(),
		p.ectopy("Ventricular ectopy", ecg.V, a.Ventricular),
		p.ectopy("Supraventricular ectopy", ecg.S, a.Supraventricular),
		p.variability(),
	}
}

// Analysable gives the share of the recording that the figures rest on.
func (p page) Analysable() string {
	return percent(100 * p.Rhythm.Whole.AnalysedSeconds / p.Rhythm.Whole.Seconds)
}

func (p page) classes() panel {
	whole := p.Rhythm.Whole
	figures := []figure{{Name: "All beats", Value: count(whole.Beats)}}
	for _, c := range ecg.BeatClasses() {
		figures = append(figures, figure{fmt.Sprintf("%s (%s)", classNames[c], c), count(whole.ByClass[c]), percent(whole.Percent(c))})
	}
	return panel{"Beats", append(figures, figure{Name: "Artefacts, left out (X)", Value: count(whole.ByClass[ecg.X])})}
}

// extreme describes an episode that may not exist, with its time.
func (p page) extreme(name string, e *rhythm.Episode, value func(rhythm.Episode) string) figure {
	if e == nil {
		return figure{Name: name, Value: undefined}
	}
	return figure{name, value(*e), p.Time(e.First)}
}

func rate(e rhythm.Episode) string { return measure(0, e.BPM, "bpm") }

func size(e rhythm.Episode) string { return plural(e.Beats, "beat") }

func (p page) length(e rhythm.Episode) string { return duration(p.seconds(e)) }

func (p page) interval(e rhythm.Episode) string { return measure(2, p.seconds(e), "s") }

// tally counts episodes, with their total time.
func (p page) tally(name string, episodes []rhythm.Episode) figure {
	f := figure{Name: name, Value: count(len(episodes))}
	var samples int64
	for _, e := range episodes {
		samples += e.Last - e.First
	}
	if samples > 0 {
		f.Note = duration(p.Timeline.Seconds(samples))
	}
	return f
}

// longest returns the episode that lasts longest, or nil.
func longest(episodes []rhythm.Episode) *rhythm.Episode {
	if len(episodes) == 0 {
		return nil
	}
	return new(slices.MaxFunc(episodes, func(a, b rhythm.Episode) int { return cmp.Compare(a.Last-a.First, b.Last-b.First) }))
}

func (p page) rates() panel {
	a := p.Rhythm
	return panel{"Heart rate", []figure{
		{Name: "Mean", Value: measure(0, a.Whole.MeanBPM, "bpm")},
		p.extreme("Lowest", a.Slowest, rate),
		p.extreme("Highest", a.Fastest, rate),
		p.tally("Tachycardia episodes", a.Tachycardia),
		p.extreme("Longest", longest(a.Tachycardia), p.length),
		p.tally("Bradycardia episodes", a.Bradycardia),
		p.extreme("Longest", longest(a.Bradycardia), p.length),
	}}
}

func (p page) pauses() panel {
	a := p.Rhythm
	long := slices.DeleteFunc(slices.Clone(a.Pauses), func(e rhythm.Episode) bool { return p.seconds(e) < 3 })
	return panel{"Pauses and signal", []figure{
		{Name: fmt.Sprintf("Pauses of %g s or more", rhythm.PauseSeconds), Value: count(len(a.Pauses))},
		{Name: "Pauses of 3 s or more", Value: count(len(long))},
		p.extreme("Longest RR", a.LongestInterval, p.interval),
		{"Analysable", p.Analysable(), duration(a.Whole.AnalysedSeconds)},
		p.tally("Unreadable stretches", p.unreadable()),
	}}
}

// unreadable returns all that is left out of the analysis, in no order.
func (p page) unreadable() []rhythm.Episode {
	all := slices.Clone(p.Rhythm.Obscured)
	for _, g := range p.Timeline.Gaps {
		all = append(all, rhythm.Episode{First: g.Start, Last: g.End})
	}
	return all
}

func (p page) ectopy(title string, class ecg.Class, e rhythm.Ectopy) panel {
	whole := p.Rhythm.Whole
	if class == ecg.V && p.VShapes != nil && *p.VShapes > 0 {
		title += ", " + plural(*p.VShapes, "shape")
	}
	return panel{title, []figure{
		{"Beats and burden", count(whole.ByClass[class]), percent(whole.Percent(class))},
		{Name: "Singles", Value: count(len(e.Singles))},
		{Name: "Couplets", Value: count(len(e.Couplets))},
		{Name: "Runs of 3 or more", Value: count(len(e.Runs))},
		p.extreme("Longest run", e.Longest, size),
		p.extreme("Fastest run", e.Fastest, rate),
		p.tally("Bigeminy episodes", e.Bigeminy),
		p.tally("Trigeminy episodes", e.Trigeminy),
	}}
}

func (p page) variability() panel {
	v := p.Rhythm.Variability
	return panel{"Heart-rate variability", []figure{
		{Name: "NN intervals", Value: count(v.Intervals)},
		{Name: "Mean NN", Value: measure(0, v.MeanMs, "ms")},
		{Name: "SDNN", Value: measure(0, v.SDNNMs, "ms")},
		{Name: "SDANN", Value: measure(0, v.SDANNMs, "ms")},
		{Name: "RMSSD", Value: measure(0, v.RMSSDMs, "ms")},
		{Name: "pNN50", Value: percent(v.PNN50Percent)},
	}}
}

// A table has a row for each period, and the whole recording as its last.
type table struct {
	Title      string
	Classified bool
	Rows       []row
}

type row struct {
	Start string
	Cells []string
}

// Tables returns the hourly table, after a daily one if the recording lasts over two days.
func (p page) Tables() []table {
	hours := table{"Hour by hour", p.Classified(), p.rows(p.Rhythm.Hours)}
	if p.Rhythm.Whole.Seconds <= 2*day.Seconds() {
		return []table{hours}
	}
	return []table{{"Day by day", p.Classified(), p.rows(p.Rhythm.Periods(day, p.start))}, hours}
}

func (p page) rows(periods []rhythm.Period) (rows []row) {
	for _, h := range append(slices.Clone(periods), p.Rhythm.Whole) {
		cells := []string{count(int(h.AnalysedSeconds/60 + 0.5)), count(h.Beats), fixed(0, h.MinBPM), fixed(0, h.MeanBPM), fixed(0, h.MaxBPM), count(h.Pauses)}
		if p.Classified() {
			for _, n := range []int{h.ByClass[ecg.V], h.VCouplets, h.VRuns, h.ByClass[ecg.S], h.SCouplets, h.SRuns, h.ByClass[ecg.F], h.ByClass[ecg.Q]} {
				cells = append(cells, count(n))
			}
		}
		rows = append(rows, row{p.Minute(h.Start), cells})
	}
	rows[len(rows)-1].Start = "Total"
	return rows
}
