package report

import (
	"fmt"
	"slices"

	"github.com/keybeat/keybeat/pkg/rhythm"
)

const listedEpisodes = 5

// An episodeList shows the longest few of the episodes of one kind.
type episodeList struct {
	Title string
	Total int
	Rows  []episodeRow
}

type episodeRow struct {
	Start, Length, Beats, Rate string
	Doubtful                   bool
}

// Episodes returns a list for each kind that occurs.
func (p page) Episodes() (lists []episodeList) {
	for _, l := range p.lists {
		list := episodeList{Title: l.Name, Total: l.Total}
		for _, e := range l.Episodes {
			row := episodeRow{Start: p.Time(e.First), Length: p.interval(e), Doubtful: slices.Contains(p.doubtful, e)}
			if l.Name != rhythm.PauseList {
				row.Length, row.Beats, row.Rate = p.length(e), count(e.Beats), fixed(0, e.BPM)
			}
			list.Rows = append(list.Rows, row)
		}
		lists = append(lists, list)
	}
	return lists
}

// checkPauses looks at the signal in the pauses that are listed.
func (p *page) checkPauses() error {
	if len(p.Rhythm.Pauses) == 0 {
		return nil
	}
	for _, e := range p.lists[0].Episodes {
		still, err := p.signal.Still(e.First, e.Last)
		if err != nil {
			return err
		}
		if !still {
			p.doubtful = append(p.doubtful, e)
		}
	}
	return nil
}

// PauseWarning is for the first page, whose figures a false pause spoils. It may be empty.
func (p page) PauseWarning() string {
	if len(p.doubtful) == 0 {
		return ""
	}
	e, others := p.doubtful[0], ""
	if n := len(p.doubtful) - 1; n > 0 {
		others = fmt.Sprintf(", nor in %d more of the %d longest", n, len(p.lists[0].Episodes))
	}
	return fmt.Sprintf("The signal is not still in the pause of %s at %s%s. That may be ventricular flutter or fibrillation, missed beats or noise, "+
		"and then the pauses, the lowest rate and any bradycardia are false.", p.interval(e), p.Time(e.First), others)
}
