// Package draft turns what a reader asks for into an entry of the log, or refuses it. It settles
// which beats and episodes are meant on the reading as it is now, so that the entry means the same later.
package draft

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Request is a row of the file that 'keybeat edit' takes, or the same from the review page.
type Request struct {
	// Line is that of the file, or 0.
	Line   int    `json:"-"`
	Action string `json:"action"`
	// Start and End are in seconds, or nil.
	Start *float64 `json:"start,omitempty"`
	End   *float64 `json:"end,omitempty"`
	Value string   `json:"value,omitempty"`
	// Beats may name those to label or relabel by their samples, in place of the times.
	Beats []int64 `json:"beats,omitempty"`
}

// The actions that are no labellog.Edit.
const (
	Label = "label"
	Undo  = "undo"
)

// A Refusal is the fault of a request.
type Refusal struct{ error }

// Unwrap returns the cause.
func (r Refusal) Unwrap() error { return r.error }

// A Source is a record at the moment of a change.
type Source struct {
	*stored.Analysis
	Log     labellog.Log
	Answers reading.Answers
	// Read returns the reading as it would be after one more entry, which may be empty.
	Read func(labellog.Entry) *reading.Reading
}

// An Outcome is an entry that is ready for the log.
type Outcome struct {
	labellog.Entry
	// Labels counts the labels for the model that are new, and Undone says what it undoes.
	Labels int
	Undone []string
	// Overwrites lists where it contradicts another reader.
	Overwrites []edit.Disagreement
	// Warnings name the requests that change nothing.
	Warnings []string
}

type draft struct {
	Source
	out   *Outcome
	state *edit.State
	// lessons has the label to teach for each detection.
	lessons []labellog.Change
	// seen is the reading after so many of the edits, or nil.
	seen      *reading.Reading
	seenEdits int
	// line is that of the present request.
	line int
}

// Make completes an entry, which has its name, time and author. Requests take effect in order.
func Make(s Source, entry labellog.Entry, requests []Request) (Outcome, error) {
	d := &draft{Source: s, out: &Outcome{Entry: entry}, state: s.Answers.Edits.Clone()}
	d.state.Begin(&d.out.Entry)
	for _, r := range requests {
		if d.line = r.Line; r.Action != requests[0].Action && (r.Action == Undo || requests[0].Action == Undo) {
			return Outcome{}, d.refusal(errors.New("undo cannot share a file with other actions: give it a file of its own"))
		}
		if err := d.take(r); errors.As(err, new(failure)) {
			return Outcome{}, err
		} else if err != nil {
			return Outcome{}, d.refusal(err)
		}
	}
	d.out.Entry = d.entry()
	for _, dispute := range d.state.Disagreements() {
		if dispute.Later.Entry == &d.out.Entry {
			d.out.Overwrites = append(d.out.Overwrites, dispute)
		}
	}
	return *d.out, nil
}

// A failure is no fault of the request.
type failure struct{ error }

func (d *draft) located(text string) string {
	if d.line == 0 {
		return text
	}
	return fmt.Sprintf("line %d: %s", d.line, text)
}

func (d *draft) refusal(err error) error { return Refusal{errors.New(d.located(err.Error()))} }

func (d *draft) warn(format string, args ...any) {
	d.out.Warnings = append(d.out.Warnings, d.located(fmt.Sprintf(format, args...)))
}

var actions = map[string]func(*draft, Request) error{
	string(labellog.Add): (*draft).add, string(labellog.Remove): (*draft).remove, string(labellog.Move): (*draft).move,
	string(labellog.Relabel): (*draft).relabel, Label: (*draft).label, string(labellog.Withdraw): (*draft).label,
	string(labellog.Mark): (*draft).mark, string(labellog.Confirm): (*draft).rule, string(labellog.Reject): (*draft).rule,
	string(labellog.Note): (*draft).note, string(labellog.RemoveNote): (*draft).removeNote, Undo: (*draft).undo,
}

func (d *draft) take(r Request) error {
	do, known := actions[r.Action]
	if !known {
		return fmt.Errorf("unknown action %.40q: use one of %s", r.Action, strings.Join(slices.Sorted(maps.Keys(actions)), ", "))
	}
	length := d.Timeline.Seconds(d.Timeline.Samples)
	for _, seconds := range []*float64{r.Start, r.End} {
		if seconds != nil && !(*seconds >= 0 && *seconds <= length+roundingSeconds) {
			return fmt.Errorf("%g s is outside the record: give a time from 0 to %.3f s", *seconds, length)
		}
	}
	switch {
	case r.Action == Undo || len(r.Beats) > 0 && (r.Action == Label || r.Action == string(labellog.Relabel) || r.Action == string(labellog.Withdraw)):
	case r.Start == nil:
		return fmt.Errorf("%s needs a time in start_s", r.Action)
	case r.End != nil && *r.End < *r.Start && r.Action != string(labellog.Move):
		return fmt.Errorf("the span ends at %g s, before it starts at %g s: swap the two", *r.End, *r.Start)
	}
	return do(d, r)
}

// roundingSeconds is how far the tables, with their three decimals, may be from a sample.
const roundingSeconds = 0.0005

func (d *draft) sample(seconds float64) int64 {
	return min(int64(math.Round(seconds*d.Timeline.Hz)), d.Timeline.Samples-1)
}

// span returns the times of a request, which are one if it has no end.
func (d *draft) span(r Request) ecg.Span {
	end := min(int64(math.Round(*cmp.Or(r.End, r.Start)*d.Timeline.Hz)), d.Timeline.Samples)
	return ecg.Span{Start: d.sample(*r.Start), End: end}
}

func (d *draft) apply(e labellog.Edit) {
	d.state.Apply(e)
	d.out.Edits = append(d.out.Edits, e)
}

// entry returns the one that the requests so far make.
func (d *draft) entry() labellog.Entry {
	entry := d.out.Entry
	entry.Edits = grouped(entry.Edits)
	// These take effect last, so one that a later request has replaced is left out.
	lessons := slices.DeleteFunc(slices.Clone(d.lessons), func(c labellog.Change) bool {
		id, _ := d.Timeline.Index(c.Sample)
		_, basis, _ := d.state.Label(id)
		return c.Label != 0 && basis != edit.Taught
	})
	entry.Changes, d.out.Labels = d.Answers.Amend(d.Timeline, lessons)
	return entry
}

// present returns the reading after the requests so far.
func (d *draft) present() *reading.Reading {
	if edits := len(d.out.Edits) + len(d.lessons); d.seen == nil || d.seenEdits != edits {
		d.seen, d.seenEdits = d.Read(d.entry()), edits
	}
	return d.seen
}

// recent is present, but may lack the latest edits if all of those pass a test. A long file would otherwise cost a reading for each row.
func (d *draft) recent(harmless func(labellog.Edit) bool) *reading.Reading {
	if d.seen == nil || len(d.lessons) > 0 || slices.ContainsFunc(d.out.Edits[d.seenEdits:], func(e labellog.Edit) bool { return !harmless(e) }) {
		return d.present()
	}
	return d.seen
}

func (d *draft) undo(r Request) error {
	steps := slices.DeleteFunc(d.Answers.Edits.Steps(), func(s edit.Step) bool {
		return slices.Contains(d.out.Undo, s.ID) || r.Value == "" && s.Who != d.out.Who || r.Value != "" && s.ID != r.Value
	})
	switch {
	case len(steps) > 0:
		last := steps[len(steps)-1]
		d.out.Undo, d.out.Undone = append(d.out.Undo, last.ID), append(d.out.Undone, last.Describe(d.Timeline.Hz))
	case r.Value == "":
		return fmt.Errorf("%q has nothing to undo: name the reviewer who made the change, or give the id of its line in %s", d.out.Who, labellog.File)
	case d.Log.Find(r.Value) >= 0:
		d.warn("%s has been undone already, or is itself an undo", r.Value)
	default:
		return fmt.Errorf("no line of %s has the id %.40q", labellog.File, r.Value)
	}
	return nil
}

// kindOf reads the value of a request as one of some kinds.
func kindOf(r Request, kinds []finding.Kind) (finding.Kind, error) {
	if kind := finding.Kind(strings.ToLower(r.Value)); slices.Contains(kinds, kind) {
		return kind, nil
	}
	return "", fmt.Errorf("unknown kind %.40q to %s: use one of %s", r.Value, r.Action, strings.Trim(strings.ReplaceAll(fmt.Sprint(kinds), " ", ", "), "[]"))
}
