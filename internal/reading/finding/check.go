package finding

import (
	"slices"
	"sort"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Status is a value of the column status of episodes.csv.
type Status string

// The statuses.
const (
	Found     Status = "found"
	Confirmed Status = "confirmed"
	Rejected  Status = "rejected"
	Marked    Status = "marked"
)

// A Check is a reader's verdict on an episode, which has its limits.
type Check struct {
	ecg.Span
	Status Status
	Entry  *labellog.Entry
	// Reopened is true of a rejected run in which a reader has since labelled a beat as one of a run.
	Reopened bool
}

// Checks holds those of each kind, in order of time. Two of a kind never overlap.
type Checks map[Kind][]Check

// atrial are the rhythms that rule each other out.
var atrial = []Kind{AF, Flutter, Block}

func rivals(kind Kind) []Kind {
	if !slices.Contains(atrial, kind) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(atrial), func(k Kind) bool { return k == kind })
}

// overlapping returns the places of the checks of a kind that share time with s.
func (c Checks) overlapping(kind Kind, s ecg.Span) (from, to int) {
	all := c[kind]
	from = sort.Search(len(all), func(i int) bool { return all[i].End > s.Start })
	for to = from; to < len(all) && all[to].Start < s.End; {
		to++
	}
	return from, to
}

// Over returns the checks of a kind that share time with s. They are no copies.
func (c Checks) Over(kind Kind, s ecg.Span) []Check {
	from, to := c.overlapping(kind, s)
	return c[kind][from:to]
}

// Add files a check, and returns the earlier ones that it contradicts, by kind. A verdict
// replaces those that it overlaps. A mark joins other marks, and takes only its own time from the rest.
func (c Checks) Add(kind Kind, check Check) (contradicted Checks) {
	contradicted = Checks{}
	for _, old := range c.Over(kind, check.Span) {
		if (old.Status == Rejected) != (check.Status == Rejected) {
			contradicted[kind] = append(contradicted[kind], old)
		} else if old.Status == Marked && check.Status == Marked {
			check.Start, check.End = min(check.Start, old.Start), max(check.End, old.End)
		}
	}
	if check.Status == Marked && kind != Pause {
		c.Cut(kind, check.Span, true)
	}
	from, to := c.overlapping(kind, check.Span)
	c[kind] = slices.Replace(c[kind], from, to, check)
	for _, rival := range rivals(kind) {
		if check.Status != Rejected {
			contradicted[rival] = c.Cut(rival, check.Span, false)
		}
	}
	return contradicted
}

// Cut takes the time of s from the checks of a kind, and returns those that lost any.
func (c Checks) Cut(kind Kind, s ecg.Span, rejectionsToo bool) (cut []Check) {
	from, to := c.overlapping(kind, s)
	var left []Check
	for _, old := range c[kind][from:to] {
		if old.Status == Rejected && !rejectionsToo {
			left = append(left, old)
			continue
		}
		for _, piece := range episode.Minus([]ecg.Span{old.Span}, []ecg.Span{s}) {
			left = append(left, Check{piece, old.Status, old.Entry, old.Reopened})
		}
		cut = append(cut, old)
	}
	c[kind] = slices.Replace(c[kind], from, to, left...)
	return cut
}

// Spans returns where a kind has checks with one of the statuses.
func (c Checks) Spans(kind Kind, statuses ...Status) (spans []ecg.Span) {
	for _, check := range c[kind] {
		if slices.Contains(statuses, check.Status) {
			spans = append(spans, check.Span)
		}
	}
	return spans
}

// verdict returns what readers have said of an episode. Its limits change with the labels and with
// each run, so a verdict holds for as long as it covers most of it. More than that nobody has seen.
func (c Checks) verdict(kind Kind, s ecg.Span) (status Status, by *labellog.Entry) {
	var confirmed, rejected int64
	for _, check := range c.Over(kind, s) {
		switch shared := min(check.End, s.End) - max(check.Start, s.Start); check.Status {
		case Marked:
			return Marked, check.Entry
		case Confirmed:
			confirmed, by = confirmed+shared, check.Entry
		case Rejected:
			if !check.Reopened {
				rejected += shared
			}
		}
	}
	const mostPercent = 80
	switch length := s.End - s.Start; {
	case 100*confirmed >= mostPercent*length && by != nil:
		return Confirmed, by
	case 100*rejected >= mostPercent*length && rejected > 0:
		return Rejected, nil
	}
	return Found, nil
}
