package review

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

const (
	trendPoints = 1000
	// So many episodes of a kind are listed.
	listedEpisodes = 100
	// The Poincaré plot is counted in square cells, so that its size does not
	// grow with the recording. Longer intervals are put at the edge.
	cellMs, longestMs = 10, 2400
)

// An overview is the whole recording under one spread.
type overview struct {
	Spread int `json:"spread"`
	// Source is what the classes rest on, as in result.json.
	Source     string `json:"source"`
	Given      int    `json:"given"`
	FirstRound int    `json:"firstRound"`
	// Relabelled counts the other beats with a reader's label.
	Relabelled int `json:"relabelled"`
	// Status is the review_status, and Unchecked counts the findings that are.
	Status    string              `json:"status"`
	Signature *artifact.Signature `json:"signature"`
	Unchecked int                 `json:"unchecked"`
	AFPercent *float64            `json:"afPercent"`
	// Rhythms are the episodes of AF, flutter and VF.
	Rhythms    []item          `json:"rhythms"`
	ErrorsLeft figure          `json:"errorsLeft"`
	Headline   rhythm.Headline `json:"headline"`
	Findings   []found         `json:"findings"`
	// Unexamined is that of a workItem.
	Unexamined bool     `json:"unexamined"`
	Trend      []period `json:"trend"`
	// Ectopy is in periods of EctopySeconds, which follow the clock.
	Ectopy        []period   `json:"ectopy"`
	EctopySeconds float64    `json:"ectopySeconds"`
	Unreadable    []ecg.Gap  `json:"unreadable"`
	Events        []event    `json:"events"`
	Lists         []list     `json:"lists"`
	Poincare      []poincare `json:"poincare"`
}

type period struct {
	ecg.Span
	Min  figure `json:"min"`
	Mean figure `json:"mean"`
	Max  figure `json:"max"`
	V    int    `json:"V"`
	S    int    `json:"S"`
}

type event struct {
	Name  string `json:"name"`
	First int64  `json:"first"`
	Last  int64  `json:"last"`
	Beats int    `json:"beats"`
	BPM   figure `json:"bpm"`
	// Doubtful marks a pause that the signal does not bear out.
	Doubtful bool `json:"doubtful,omitempty"`
}

// A found is a finding, by its title.
type found struct {
	Title  string `json:"title"`
	Brief  string `json:"brief"`
	Urgent bool   `json:"urgent"`
	// Checked is not known in the worklist.
	Checked bool `json:"checked,omitempty"`
}

func foundOf(r finding.Rule) found {
	return found{Title: r.Title, Brief: cmp.Or(r.Brief, r.Title), Urgent: r.Urgent()}
}

// A list is a finding.List.
type list struct {
	Kind   finding.Kind `json:"kind"`
	Name   string       `json:"name"`
	Total  int          `json:"total"`
	Events []event      `json:"events"`
}

// A poincare is a cell of the plot: the intervals before and after in
// milliseconds, the ecg.Class, the number of beats and the sample of the first.
type poincare [5]int64

func (r *record) overview(request) (any, error) {
	latest := r.latest()
	a := latest.Rhythm()
	o := overview{
		Spread: latest.revision, Source: latest.State, Given: len(latest.Given), FirstRound: len(r.Masters),
		ErrorsLeft: figure(latest.ShownErrors()), Headline: a.Headline, Findings: []found{}, Unexamined: r.Evidence == nil,
		Trend:  periods(a.Periods(a.RoundLength(trendPoints), 0)),
		Ectopy: periods(a.Periods(a.EctopyLength(), rhythm.Clock(r.Trace.Recording()))), EctopySeconds: a.EctopyLength().Seconds(),
		Unreadable: append([]ecg.Gap{}, latest.Timeline.Gaps...), Events: []event{}, Lists: []list{}, Poincare: plot(a.Analysis),
		Relabelled: latest.Stated, Status: latest.Status(), Signature: artifact.SignatureOf(latest.Reading), Unchecked: len(a.Unchecked()),
		AFPercent: a.Figures.AFPercent, Rhythms: itemsOf(slices.Concat(a.Of(finding.AF), a.Of(finding.Flutter), a.Of(finding.VF))),
	}
	for _, e := range a.Obscured {
		o.Unreadable = append(o.Unreadable, ecg.Gap{Span: ecg.Span{Start: e.First, End: e.Last}, Cause: "artefact"})
	}
	doubtful := map[int64]bool{} // by the start of a pause
	for _, e := range a.Of(finding.Pause) {
		doubtful[e.First] = e.Doubtful()
	}
	for _, l := range a.Longest(listedEpisodes) {
		listed := list{Kind: l.Kind, Name: l.Name, Total: l.Total}
		for _, e := range l.Episodes {
			listed.Events = append(listed.Events, event{"", e.First, e.Last, e.Beats, figure(e.BPM), l.Kind == finding.Pause && e.Doubtful()})
		}
		o.Lists = append(o.Lists, listed)
	}
	for _, e := range a.Events() {
		o.Events = append(o.Events, event{e.Name, e.First, e.Last, e.Beats, figure(e.BPM), e.Beats == 2 && doubtful[e.First]})
	}
	for _, f := range a.Findings {
		one := foundOf(f.Rule)
		one.Checked = finding.CountUnchecked(a.ToCheck(f)) == 0
		o.Findings = append(o.Findings, one)
	}
	return o, nil
}

func periods(all []rhythm.Period) []period {
	out := make([]period, len(all))
	for i, p := range all {
		out[i] = period{p.Span, figure(p.MinBPM), figure(p.MeanBPM), figure(p.MaxBPM), p.ByClass[ecg.V], p.ByClass[ecg.S]}
	}
	return out
}

func plot(a *rhythm.Analysis) []poincare {
	cell := func(seconds float64) int64 { return min(int64(math.Round(seconds*1000/cellMs))*cellMs, longestMs) }
	cells, index := []poincare{}, map[int64]int{}
	for turn := range a.Turns() {
		c := poincare{cell(turn.BeforeSeconds), cell(turn.AfterSeconds), int64(turn.Label.Class()), 1, turn.Sample}
		key := c[0]<<32 | c[1]<<8 | c[2]
		if i, ok := index[key]; ok {
			cells[i][3]++
		} else {
			index[key], cells = len(cells), append(cells, c)
		}
	}
	return cells
}
