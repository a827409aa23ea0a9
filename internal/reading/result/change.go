package result

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/disk"
	"github.com/keybeat/keybeat/internal/reading/draft"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func now() time.Time { return time.Now().UTC().Truncate(time.Millisecond) }

// save appends what complete makes of an entry, under the log's lock, and returns once that is on
// disk. It does nothing if the log has that ID already, so a change may safely be sent twice.
func (f *Folder) save(id, who string, complete func(draft.Source, labellog.Entry) (labellog.Entry, error)) error {
	return disk.Locked(filepath.Join(f.Dir, logLockFile), func() error {
		if err := f.Refresh(); err != nil {
			return err
		}
		log, answers := f.current()
		if id != "" && log.Find(id) >= 0 {
			return nil
		}
		source := draft.Source{Analysis: f.Analysis, Log: log, Answers: answers, Read: func(more labellog.Entry) *reading.Reading {
			if more.Empty() {
				return f.Reading()
			}
			f.spreading.Lock()
			defer f.spreading.Unlock()
			return reading.New(f.Analysis, f.replay(log.With(more)), f.spreader())
		}}
		entry, err := complete(source, labellog.Entry{ID: cmp.Or(id, labellog.NewID()), Time: now(), Who: who, Base: labellog.BaseOf(f.Timeline)})
		if err != nil || entry.Empty() {
			return err
		}
		if err := log.Append(entry); err != nil {
			return fmt.Errorf("the change was not saved: %w", err)
		}
		return f.loadLog()
	})
}

// An Edit is what a reader asks for at one time.
type Edit struct {
	// ID names its entry in the log, and may be empty.
	ID, Who  string
	Requests []draft.Request
	// Approve, unless it is nil, sees the outcome first and may keep it from being saved.
	Approve func(draft.Outcome) bool
}

// Edit saves all of the requests as one entry, or none. The artifacts show them after Publish.
func (f *Folder) Edit(e Edit) (outcome draft.Outcome, err error) {
	err = f.save(e.ID, e.Who, func(s draft.Source, entry labellog.Entry) (_ labellog.Entry, err error) {
		if outcome, err = draft.Make(s, entry, e.Requests); err != nil || e.Approve != nil && !e.Approve(outcome) {
			return labellog.Entry{}, err
		}
		return outcome.Entry, nil
	})
	return outcome, err
}

// Check returns an error if a change names no beat or no label.
func (f *Folder) Check(c labellog.Change) error {
	_, answers := f.current()
	_, found := answers.Edits.At(c.Sample)
	switch _, detected := f.Timeline.Index(c.Sample); {
	case found && c.Label != 0 && c.Label.Class() == ecg.Unknown:
		return fmt.Errorf("unknown label %q", c.Label)
	case found:
		return nil
	case detected:
		return fmt.Errorf("the beat at sample %d of record %s has been removed: leave it out, or add it again with 'keybeat edit'", c.Sample, f.Meta.Record)
	case len(f.Timeline.Beats) == 0:
		return fmt.Errorf("record %s has no beats to label: see its %s", f.Meta.Record, artifact.EpisodesFile)
	}
	near, _ := reading.NearestBeat(f.Timeline, c.Sample)
	return fmt.Errorf("record %s has no beat at sample %d (the nearest is at %d): use a sample from its %s or %s",
		f.Meta.Record, c.Sample, f.Timeline.Beats[near], artifact.MastersFile, artifact.BeatsFile)
}

// Label is Edit for labels that the model learns from. It leaves out those that change nothing.
func (f *Folder) Label(who string, changes []labellog.Change) (draft.Outcome, error) {
	requests := make([]draft.Request, len(changes))
	for i, c := range changes {
		if err := f.Check(c); err != nil {
			return draft.Outcome{}, err
		}
		if requests[i] = (draft.Request{Action: draft.Label, Beats: []int64{c.Sample}, Value: c.Label.String()}); c.Label == 0 {
			requests[i].Action = string(labellog.Withdraw)
		}
	}
	return f.Edit(Edit{Who: who, Requests: requests})
}

// Append is Label, and returns only how many of the changes it saved.
func (f *Folder) Append(who string, changes []labellog.Change) (int, error) {
	outcome, err := f.Label(who, changes)
	if err != nil {
		return 0, err
	}
	return outcome.Labels, nil
}

// A Signing is what a reader signs with.
type Signing struct {
	Who, Conclusion string
	// Force signs although urgent findings are unchecked.
	Force bool
	// Seen, unless it is empty, is the digest of the reading that the reader has looked at.
	Seen string
}

// ErrUnseen means that the reading is no longer the one that was to be signed.
var ErrUnseen = errors.New("the reading has changed since it was shown: look it over, and sign again")

// Sign signs the reading as it is now.
func (f *Folder) Sign(s Signing) error {
	return f.save("", s.Who, func(_ draft.Source, entry labellog.Entry) (_ labellog.Entry, err error) {
		r := f.Reading()
		if s.Seen != "" && s.Seen != r.Digest() {
			return entry, ErrUnseen
		}
		entry.Signature, err = draft.Sign(r, s.Who, s.Conclusion, s.Force)
		return entry, err
	})
}
