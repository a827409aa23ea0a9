package report

import "github.com/keybeat/keybeat/internal/reading/finding"

const listedEpisodes = 5

// An episodeList shows the longest few of the episodes of one kind.
type episodeList struct {
	Title string
	Total int
	Rows  []episodeRow
}

type episodeRow struct {
	Start, Length, Beats, Rate string
	// Status is empty for one that no reader has checked, unless it is doubtful.
	Status string
}

// Episodes returns a list for each kind that occurs.
func (p page) Episodes() (lists []episodeList) {
	for _, l := range p.Rhythm.Longest(listedEpisodes) {
		list := episodeList{Title: l.Name, Total: l.Total}
		for _, e := range l.Episodes {
			row := episodeRow{Start: p.Time(e.First), Length: p.length(e.Episode)}
			if e.Checked() {
				row.Status = string(e.Status)
			} else if l.Kind == finding.Pause && e.Doubtful() {
				row.Status = "doubtful"
			}
			if l.Kind == finding.Pause {
				row.Length = p.interval(e.Episode)
			} else if l.Kind != finding.VF {
				row.Beats, row.Rate = count(e.Beats), fixed(0, e.BPM)
			}
			list.Rows = append(list.Rows, row)
		}
		lists = append(lists, list)
	}
	return lists
}
