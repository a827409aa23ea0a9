package labellog

import (
	"errors"
	"fmt"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// An Action says what an Edit does.
type Action string

// The actions. docs/editing.md says what each does.
const (
	Add        Action = "add"
	Remove     Action = "remove"
	Move       Action = "move"
	Relabel    Action = "relabel"
	Withdraw   Action = "withdraw"
	Mark       Action = "mark"
	Confirm    Action = "confirm"
	Reject     Action = "reject"
	Note       Action = "note"
	RemoveNote Action = "remove_note"
)

// Actions lists them all.
var Actions = []Action{Add, Remove, Move, Relabel, Withdraw, Mark, Confirm, Reject, Note, RemoveNote}

// An Edit is a change to a reading, other than a label that the model learns from. It holds
// all that was worked out from the screen or the signal, so that replaying it needs neither.
type Edit struct {
	Action Action `json:"action"`
	// Start and End are samples, and both belong to a span. A beat moves from Start to End.
	Start int64 `json:"start"`
	End   int64 `json:"end"`
	// Value is a label, a kind of episode or the text of a note.
	Value string `json:"value,omitempty"`
	// Beats are those to relabel, if not all of the span are. In a mark or a rejection they
	// are those that it brings back, and Suggested has a label for each.
	Beats     []int64 `json:"beats,omitempty"`
	Suggested string  `json:"suggested,omitempty"`
}

// Label returns the value as a label, or zero.
func (e Edit) Label() ecg.Label {
	label, _ := ecg.ParseLabel(e.Value) // check has passed those that need one
	return label
}

func (e Edit) check() error {
	switch {
	case !slices.Contains(Actions, e.Action):
		return fmt.Errorf("unknown action %q", e.Action)
	case e.Start < 0 || e.End < 0 || e.End < e.Start && e.Action != Move || !slices.IsSorted(e.Beats):
		return errors.New("the times of an edit are out of order")
	case e.Action == Add || e.Action == Relabel:
		_, err := ecg.ParseLabel(e.Value)
		return err
	case len(e.Suggested) != len(e.Beats) || slices.ContainsFunc([]ecg.Label(e.Suggested), func(l ecg.Label) bool { return l.Class() == ecg.Unknown }):
		return errors.New("an edit lacks a label for each of its beats")
	}
	return nil
}

// A Signature vouches for the reading that the entries before it give.
type Signature struct {
	// Digest is that of the reading.
	Digest     string `json:"digest"`
	Conclusion string `json:"conclusion,omitempty"`
	// Unchecked counts the urgent findings that were left unchecked.
	Unchecked int `json:"unchecked,omitempty"`
}

// Undone returns, for each entry, the number of the later one that undoes it, or 0.
func (log Log) Undone() []int {
	by, numbers := make([]int, len(log.Entries)), make(map[string]int, len(log.Entries))
	for i, e := range log.Entries {
		for _, id := range e.Undo {
			if k, known := numbers[id]; known && by[k] == 0 && log.Entries[k].Undo == nil {
				by[k] = i
			}
		}
		numbers[e.ID] = i
	}
	return by
}

// Find returns the number of the entry with an ID, or -1.
func (log Log) Find(id string) int {
	return slices.IndexFunc(log.Entries, func(e Entry) bool { return e.ID == id })
}
