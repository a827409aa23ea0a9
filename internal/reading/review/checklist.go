package review

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// An item is an episode or an extreme, with what readers have said of it.
type item struct {
	Kind finding.Kind `json:"kind"`
	// Name is the kind in words.
	Name     string         `json:"name"`
	First    int64          `json:"first"`
	Last     int64          `json:"last"`
	Beats    int            `json:"beats"`
	BPM      figure         `json:"bpm"`
	Doubtful bool           `json:"doubtful"`
	Status   finding.Status `json:"status"`
	Who      string         `json:"who"`
}

func itemsOf(episodes []finding.Episode) []item {
	items := make([]item, len(episodes))
	for i, e := range episodes {
		if items[i] = (item{e.Kind, finding.Capitalised(e.Kind.Name()), e.First, e.Last, e.Beats, figure(e.BPM), e.Kind == finding.Pause && e.Doubtful(), e.Status, ""}); e.Checked() {
			items[i].Who = e.By.Who
		}
	}
	return items
}

// episodesIn returns the episodes that stand and touch a span.
func (s *spread) episodesIn(span ecg.Span) []item {
	var touched []finding.Episode
	for _, e := range s.Rhythm().Episodes {
		if e.First < span.End && e.Last >= span.Start {
			touched = append(touched, e)
		}
	}
	return itemsOf(touched)
}

// A group is a finding, an extreme, or all that has been rejected.
type group struct {
	Title  string `json:"title"`
	Urgent bool   `json:"urgent"`
	// Items are the longest first, as the report shows the longest.
	Items []item `json:"items"`
}

func (r *record) checklist(request) (any, error) {
	a, groups := r.latest().Rhythm(), []group{}
	listed := map[finding.Kind]map[int64]bool{}
	add := func(title string, urgent bool, episodes []finding.Episode) {
		episodes = slices.DeleteFunc(slices.Clone(episodes), func(e finding.Episode) bool { return listed[e.Kind][e.First] })
		slices.SortStableFunc(episodes, func(a, b finding.Episode) int { return cmp.Compare(b.Last-b.First, a.Last-a.First) })
		for _, e := range episodes {
			if listed[e.Kind] == nil {
				listed[e.Kind] = map[int64]bool{}
			}
			listed[e.Kind][e.First] = true
		}
		if len(episodes) > 0 {
			groups = append(groups, group{title, urgent, itemsOf(episodes)})
		}
	}
	for _, f := range a.Findings {
		add(f.Title, f.Urgent(), a.ToCheck(f))
	}
	for _, kind := range finding.Extremes {
		add(finding.Capitalised(kind.Name()), false, a.Standing(kind))
	}
	// The report shows this one, though it may be too short or slow for a finding.
	if longest := a.Supraventricular.Longest; longest != nil {
		add("Longest S run", false, slices.DeleteFunc(a.Of(finding.SRun), func(e finding.Episode) bool { return e.First != longest.First }))
	}
	if rejected := a.Rejections(); len(rejected) > 0 {
		groups = append(groups, group{"Rejected", false, itemsOf(rejected)})
	}
	return groups, nil
}
