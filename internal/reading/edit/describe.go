package edit

import (
	"fmt"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
)

// Beats writes a number of beats.
func Beats(n int) string {
	if n == 1 {
		return "1 beat"
	}
	return message.NewPrinter(language.English).Sprintf("%d beats", n)
}

// Describe says what an edit did, for the report and the history. It leaves out the place.
func (d Done) Describe(hz float64) string {
	text := finding.Kind(d.Value).Name()
	switch d.Action {
	case "":
		if d.Value == "" {
			return "Withdrew a label"
		}
		return "Labelled a beat as " + d.Value
	case labellog.Add:
		return "Added a beat, labelled " + d.Value
	case labellog.Remove:
		return "Removed a beat"
	case labellog.Move:
		return fmt.Sprintf("Moved a beat by %+.0f ms", 1000*float64(d.End-d.Start)/hz)
	case labellog.Relabel:
		return fmt.Sprintf("Relabelled %s as %s", Beats(d.Found), d.Value)
	case labellog.Withdraw:
		return "Withdrew a label"
	case labellog.Note:
		return "Added a note"
	case labellog.RemoveNote:
		return "Removed a note"
	case labellog.Confirm:
		return "Confirmed: " + text
	case labellog.Reject:
		text = "Rejected: " + text
	case labellog.Mark:
		text = "Marked: " + text
	}
	if d.Found > 0 && d.Value == string(finding.Pause) {
		text += fmt.Sprintf(", which takes out %s", Beats(d.Found))
	} else if d.Found > 0 {
		text += fmt.Sprintf(", with %s brought back", Beats(d.Found))
	}
	return text
}

// Place returns the first and the last sample that an edit concerns.
func (d Done) Place() (first, last int64) {
	if d.Action == labellog.Move {
		return d.End, d.End
	}
	return d.Start, d.End
}

// A Step is an entry that stands, with what it did.
type Step struct {
	*labellog.Entry
	Done []Done
}

// Steps returns those that can be undone, in the order of the log.
func (s *State) Steps() (steps []Step) {
	edits, lessons := s.Done, s.lessons
	for _, entry := range s.entries {
		step := Step{Entry: entry}
		for _, list := range []*[]Done{&edits, &lessons} {
			for ; len(*list) > 0 && (*list)[0].Entry == entry; *list = (*list)[1:] {
				step.Done = append(step.Done, (*list)[0])
			}
		}
		if entry.Undo == nil {
			steps = append(steps, step)
		}
	}
	return steps
}

// Describe says what a step did.
func (s Step) Describe(hz float64) string {
	switch n := len(s.Done); {
	case s.Signature != nil:
		return "Signed the reading"
	case n == 0:
		return "Changed beats that this analysis lacks"
	case n > 1 && s.Done[0].Action == "":
		return "Labelled " + Beats(n)
	case n > 1:
		return fmt.Sprintf("%s, and %d more", s.Done[0].Describe(hz), n-1)
	}
	return s.Done[0].Describe(hz)
}
