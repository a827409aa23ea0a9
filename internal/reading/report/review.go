package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// Reviewed reports whether a reader has signed this very reading.
func (p page) Reviewed() bool { return p.Status == reading.Signed }

// Basis says in a few words, for every page, how far the review has got.
func (p page) Basis() string {
	switch {
	case p.Reviewed():
		return "Reviewed and signed"
	case p.Signed != nil:
		return "Changed since it was signed"
	case p.Status == reading.InProgress:
		return "In progress, not signed"
	case len(p.Labels) == 0:
		return "No beats"
	case p.Classified():
		return "Suggested labels, not reviewed"
	}
	return "Beats not labelled"
}

// BasisInFull says what the classes rest on.
func (p page) BasisInFull() string {
	switch {
	case p.Taught > 0:
		text := fmt.Sprintf("An expert labelled %s of %s", count(p.Taught), plural(len(p.Labels), "beat"))
		if p.Stated > 0 {
			text += fmt.Sprintf(" one by one, and corrected %s", count(p.Stated))
		}
		switch {
		case p.Taught+p.Stated >= len(p.Labels):
			return text + "."
		case p.Refined:
			text += "; a model that has learnt from those chose the other classes."
		case p.Taught >= p.FirstRound:
			text += "; the others took their labels from those."
		default:
			text += fmt.Sprintf("; the others took their labels from those. The first round has %s questions, so whole classes may be missing.", count(p.FirstRound))
		}
		return text + p.estimate()
	case p.Stated > 0 && slices.Contains(p.Labels, 0):
		return fmt.Sprintf("An expert labelled %s of %s. The others have no class, so the counts of ectopy are incomplete.", count(p.Stated), plural(len(p.Labels), "beat"))
	case p.Stated > 0:
		return fmt.Sprintf("An expert corrected %s of %s; a model chose any other classes.%s", count(p.Stated), plural(len(p.Labels), "beat"), p.estimate())
	case len(p.Labels) == 0:
		return "The recording holds no heartbeat that could be found."
	case p.Classified():
		return "A model chose every class, and no expert has labelled a beat. Counts of ectopy and variability may be far off." + p.estimate()
	}
	return "No beat has a class yet, so ectopy and variability are not given."
}

func (p page) estimate() string {
	if math.IsNaN(p.ErrorsLeft) {
		return ""
	}
	return fmt.Sprintf(" An estimated %s may still be in the wrong class.", plural(int(math.Round(p.ErrorsLeft)), "beat"))
}

func moment(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }

// A note is a reader's comment over its strip.
type note struct {
	Text, By string
	Strip    strip
}

// Notes draws each from its start, or in the middle of its strip if it fits.
func (p page) Notes() (notes []note, _ error) {
	for _, n := range p.Edits.Notes {
		e := rhythm.Episode{First: n.Start, Last: n.End}
		s, err := p.strip("Note", p.detail(e), e, p.startOf(e))
		if err != nil {
			return nil, err
		}
		notes = append(notes, note{n.Value, n.Entry.Who + ", " + moment(n.Entry.Time), s})
	}
	return notes, nil
}

// A change is a row of the table of what readers did.
type change struct{ What, Where, Who, When string }

type changeList struct {
	Rows    []change
	LeftOut int
}

// Changes lists the edits that alter the reading. The findings tell of the confirmations.
func (p page) Changes() (list changeList) {
	const listed = 60
	all := slices.DeleteFunc(slices.Clone(p.Edits.Done), func(d edit.Done) bool {
		return d.Action == labellog.Confirm || d.Action == labellog.Note || d.Action == labellog.RemoveNote
	})
	// Where there is no room for all, the episodes matter more than single beats.
	slices.SortStableFunc(all, func(a, b edit.Done) int { return cmp.Compare(rank(a), rank(b)) })
	all, list.LeftOut = all[:min(len(all), listed)], max(len(all)-listed, 0)
	slices.SortStableFunc(all, func(a, b edit.Done) int { return cmp.Compare(a.Start, b.Start) })
	for _, d := range all {
		first, last := d.Place()
		where := p.Time(first)
		if end := p.Time(min(last, p.Timeline.Samples-1)); end != where {
			where += " to " + end
		}
		list.Rows = append(list.Rows, change{d.Describe(p.Timeline.Hz), where, d.Entry.Who, moment(d.Entry.Time)})
	}
	return list
}

func rank(d edit.Done) int {
	if d.Action == labellog.Mark || d.Action == labellog.Reject {
		return 0
	}
	return 1
}
