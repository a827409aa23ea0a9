package draft

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
)

// mostCharacters of a note or a conclusion leave a page of the report readable.
const mostCharacters = 4000

// prose returns a text as it is stored.
func prose(what, text string) (string, error) {
	if n := utf8.RuneCountInString(text); n > mostCharacters {
		return "", fmt.Errorf("the %s has %d characters: shorten it to %d", what, n, mostCharacters)
	}
	return strings.ToValidUTF8(strings.TrimSpace(strings.ReplaceAll(text, "\r\n", "\n")), "\ufffd"), nil
}

func (d *draft) note(r Request) error {
	text, err := prose("note", r.Value)
	if err == nil && text == "" {
		err = errors.New("the note has no text: give it as the value")
	}
	if err == nil {
		span := d.span(r)
		d.apply(labellog.Edit{Action: labellog.Note, Start: span.Start, End: span.End, Value: text})
	}
	return err
}

// removeNote takes out the notes that start at a time and, if the request has a text, have that.
func (d *draft) removeNote(r Request) error {
	var removals []labellog.Edit
	for _, n := range d.state.Notes {
		if seconds := d.Timeline.Seconds(n.Start) - *r.Start; max(seconds, -seconds) <= edit.CloseSeconds && (r.Value == "" || r.Value == n.Value) {
			removals = append(removals, labellog.Edit{Action: labellog.RemoveNote, Start: n.Start, End: n.End, Value: n.Value})
		}
	}
	if removals == nil {
		return fmt.Errorf("no such note starts at %.3f s: take the time from the notes in result.json", *r.Start)
	}
	for _, e := range removals {
		d.apply(e)
	}
	return nil
}

// Sign returns the signature of a reading. Unless forced, it refuses one that has urgent findings unchecked.
func Sign(r *reading.Reading, who, conclusion string, force bool) (*labellog.Signature, error) {
	conclusion, err := prose("conclusion", conclusion)
	if strings.TrimSpace(who) == "" {
		err = errors.New("a signature needs a name")
	}
	if err != nil {
		return nil, Refusal{err}
	}
	var unchecked []string
	for _, f := range r.Rhythm().Unchecked() {
		if f.Urgent() {
			unchecked = append(unchecked, fmt.Sprintf("%s (%d of %d, kind %s)", f.Title, finding.CountUnchecked(f.Episodes), len(f.Episodes), f.Episodes[0].Kind))
		}
	}
	if len(unchecked) > 0 && !force {
		return nil, Refusal{Unchecked(unchecked)}
	}
	return &labellog.Signature{Digest: r.Digest(), Conclusion: conclusion, Unchecked: len(unchecked)}, nil
}

// Unchecked lists the urgent findings that keep a reading from being signed.
type Unchecked []string

func (u Unchecked) Error() string { return "urgent findings are unchecked: " + strings.Join(u, "; ") }
