package result

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

// Where a beat's label comes from (Expert, Propagated, Suggested), and where
// those of a record do (Reviewed, Suggested, Unlabelled).
const (
	Expert     = "expert"
	Propagated = "propagated"
	Suggested  = "suggested"
	Reviewed   = "reviewed"
	Unlabelled = "none"
)

// matchSeconds is how far a label may move to find its beat after the record
// has been run again with other beat positions. It is well below the shortest
// RR interval, so a label cannot reach the neighbouring beat.
const matchSeconds = 0.075

// answers is the outcome of replaying the log on a timeline.
type answers struct {
	list      []labels.Answer // in the order given
	unmatched int
	logBytes  int64
}

func replay(log labelLog, t ecg.Timeline) answers {
	type given struct {
		labels.Answer
		order int
	}
	current, unmatched := map[int]given{}, map[int64]bool{}
	order := 0
	for _, entry := range log.entries {
		for _, c := range entry.Changes {
			order++
			beat, ok := nearestBeat(t, c.Sample)
			switch {
			case !ok && c.Label == 0:
				delete(unmatched, c.Sample)
			case !ok:
				unmatched[c.Sample] = true
			case c.Label == 0:
				delete(current, beat)
			default:
				current[beat] = given{labels.Answer{Beat: beat, Label: c.Label}, order}
			}
		}
	}
	a := answers{unmatched: len(unmatched), logBytes: log.size}
	for _, g := range slices.SortedFunc(maps.Values(current), func(a, b given) int { return cmp.Compare(a.order, b.order) }) {
		a.list = append(a.list, g.Answer)
	}
	return a
}

// nearestBeat returns the beat nearest a sample, and whether it is within matchSeconds.
func nearestBeat(t ecg.Timeline, sample int64) (int, bool) {
	i, _ := t.Index(sample)
	if i == len(t.Beats) || i > 0 && sample-t.Beats[i-1] < t.Beats[i]-sample {
		i--
	}
	return i, math.Abs(t.Seconds(t.Beats[i]-sample)) <= matchSeconds
}

// A Labelling is every beat's label at one moment. Until the expert has given
// one, Labels and Confidence hold the suggestions, if there are any. It is
// shared, and must not be changed.
type Labelling struct {
	labels.Spread
	// Given holds the expert's own labels, by beat.
	Given map[int]ecg.Label
	// State is Reviewed, Suggested or Unlabelled.
	State string

	from answers
}

func newLabelling(r labels.Record, p labels.Propagator, a answers) *Labelling {
	l := &Labelling{Spread: p.Spread(a.list), Given: labelsByBeat(a.list), State: Unlabelled, from: a}
	switch {
	case len(a.list) > 0:
		l.State = Reviewed
	case r.Suggestions != nil:
		l.State, l.ErrorsLeft = Suggested, math.NaN()
		l.Labels, l.Confidence = make([]ecg.Label, len(r.Suggestions)), make([]float32, len(r.Suggestions))
		for i, s := range r.Suggestions {
			class, chance := s.Best()
			l.Labels[i], l.Confidence[i] = class.Label(), chance
		}
	default:
		l.Confidence, l.ErrorsLeft = nil, math.NaN()
	}
	return l
}

func labelsByBeat(list []labels.Answer) map[int]ecg.Label {
	given := make(map[int]ecg.Label, len(list))
	for _, a := range list {
		given[a.Beat] = a.Label
	}
	return given
}

// Source returns Expert, Propagated or Suggested, or "" for a beat with no label.
func (l *Labelling) Source(beat int) string {
	switch {
	case l.State == Unlabelled:
		return ""
	case l.State == Suggested:
		return Suggested
	case l.Given[beat] != 0:
		return Expert
	}
	return Propagated
}

// A Master is a row of masters.csv.
type Master struct {
	Beat int
	// Beats counts the beats that it stands for.
	Beats int
	// Suggested is a guess, and Label the expert's answer; either may be zero.
	Suggested, Label ecg.Label
}

// masters returns the masters of pass 2 and every beat that the expert has
// labelled, in time order.
func (l *Labelling) masters(r labels.Record) []Master {
	sizes := make([]int, len(l.Masters))
	for _, m := range l.Masters {
		sizes[m]++
	}
	beats := slices.AppendSeq(slices.Clone(r.Masters), maps.Keys(l.Given))
	slices.Sort(beats)
	var rows []Master
	for _, beat := range slices.Compact(beats) {
		row := Master{Beat: beat, Beats: sizes[beat], Label: l.Given[beat]}
		if r.Suggestions != nil {
			class, _ := r.Suggestions[beat].Best()
			row.Suggested = class.Label()
		}
		rows = append(rows, row)
	}
	return rows
}

func (a answers) equal(b answers) bool {
	return a.logBytes == b.logBytes && slices.Equal(a.list, b.list)
}
