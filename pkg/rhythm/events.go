package rhythm

import (
	"cmp"
	"slices"
)

// An Event is an episode that a reader of the recording should look at.
type Event struct {
	// Name says what it is an example of, such as "Lowest rate".
	Name string
	Episode
}

// Events returns the extremes of the recording, and an example of each kind
// of ectopy that it has. No episode is returned twice.
func (a *Analysis) Events() []Event {
	var events []Event
	add := func(name string, e *Episode) {
		if e != nil && !slices.ContainsFunc(events, func(o Event) bool { return o.Episode == *e }) {
			events = append(events, Event{name, *e})
		}
	}
	add("Lowest rate", a.Slowest)
	add("Highest rate", a.Fastest)
	if len(a.Pauses) > 0 {
		add("Longest pause", a.LongestInterval)
	} else {
		add("Longest RR interval", a.LongestInterval)
	}
	ectopy := func(class string, e Ectopy) {
		add("Longest "+class+" run", e.Longest)
		add("Fastest "+class+" run", e.Fastest)
		add("Fastest "+class+" couplet", greatest(e.Couplets, func(e Episode) float64 { return e.BPM }))
		beats := func(e Episode) float64 { return float64(e.Beats) }
		add("Longest "+class+" bigeminy", greatest(e.Bigeminy, beats))
		add("Longest "+class+" trigeminy", greatest(e.Trigeminy, beats))
		if len(e.Singles) > 0 {
			add("First "+class+" single", &Episode{First: e.Singles[0], Last: e.Singles[0], Beats: 1, BPM: a.bpm(0, 0)})
		}
	}
	ectopy("V", a.Ventricular)
	ectopy("S", a.Supraventricular)
	return events
}

func greatest(episodes []Episode, by func(Episode) float64) *Episode {
	if len(episodes) == 0 {
		return nil
	}
	return new(slices.MaxFunc(episodes, func(a, b Episode) int { return cmp.Compare(by(a), by(b)) }))
}
