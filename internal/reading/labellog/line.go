package labellog

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/keybeat/keybeat/internal/version"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// FormatVersion is the highest of the lines that this program writes. Version 1 has no time
// base, and version 3 came with edits, undoing and signatures. A log may hold lines of each.
const FormatVersion = 3

// labelsVersion serves for a line with none of those, which earlier releases can then read.
const labelsVersion = 2

// A line is an Entry as stored, or else a declaration.
type line struct {
	FormatVersion int       `json:"format_version"`
	Time          time.Time `json:"time"`
	Who           string    `json:"who"`
	ID            string    `json:"id,omitempty"`
	*TimeBase
	Labels    []label       `json:"labels"`
	Edits     []Edit        `json:"edits,omitempty"`
	Undo      []string      `json:"undo,omitempty"`
	Signature *Signature    `json:"signature,omitempty"`
	Earlier   []declaration `json:"earlier,omitempty"`
}

type label struct {
	Sample int64  `json:"sample"`
	Label  string `json:"label"`
}

// A declaration gives a time base to version 1 lines above it. It names them by
// their times, which stay right if a damaged line is taken out.
type declaration struct {
	TimeBase
	Times []time.Time `json:"times"`
}

func entryLine(e Entry) line {
	l := line{FormatVersion: FormatVersion, Time: e.Time, Who: e.Who, ID: e.ID, TimeBase: &e.Base, Labels: []label{}, Edits: e.Edits, Undo: e.Undo, Signature: e.Signature}
	if e.Edits == nil && e.Undo == nil && e.Signature == nil {
		l.FormatVersion = labelsVersion
	}
	for _, c := range e.Changes {
		l.Labels = append(l.Labels, label{c.Sample, c.Label.String()})
	}
	return l
}

func declarationLine(now time.Time, entries []Entry, bases []TimeBase) line {
	l := line{FormatVersion: labelsVersion, Time: now, Who: "keybeat", Labels: []label{}}
	for i, e := range entries {
		if e.Base.Known() || !bases[i].Known() {
			continue
		}
		if n := len(l.Earlier); n == 0 || l.Earlier[n-1].TimeBase != bases[i] {
			l.Earlier = append(l.Earlier, declaration{TimeBase: bases[i]})
		}
		last := &l.Earlier[len(l.Earlier)-1]
		last.Times = append(last.Times, e.Time)
	}
	return l
}

var errNoBase = errors.New("it lacks fs or samples")

// take adds what one line says to the log.
func (log *Log) take(text []byte) error {
	var l line
	err := json.Unmarshal(text, &l)
	switch {
	case l.FormatVersion > FormatVersion:
		return version.NewerFormat{Found: l.FormatVersion, Known: FormatVersion}
	case err != nil:
		return err
	case l.FormatVersion < 1:
		return errors.New("it has no format_version")
	case l.Earlier != nil && len(l.Labels) == 0:
		return log.takeDeclarations(l.Earlier)
	}
	entry := Entry{ID: l.ID, Time: l.Time, Who: l.Who, Changes: make([]Change, len(l.Labels)), Edits: l.Edits, Undo: l.Undo, Signature: l.Signature}
	if entry.ID == "" {
		entry.ID = contentID(l)
	}
	for _, e := range l.Edits {
		if err := e.check(); err != nil {
			return err
		}
	}
	if l.FormatVersion > 1 {
		if l.TimeBase == nil || !l.Known() {
			return errNoBase
		}
		entry.Base = *l.TimeBase
	}
	for i, c := range l.Labels {
		entry.Changes[i].Sample = c.Sample
		if c.Label != "" {
			if entry.Changes[i].Label, err = ecg.ParseLabel(c.Label); err != nil {
				return err
			}
		}
	}
	log.Entries = append(log.Entries, entry)
	return nil
}

// contentID names an entry of a release that gave them no names.
func contentID(l line) string {
	digest := sha256.Sum256(fmt.Append(nil, l.Time.UnixNano(), l.Who, l.Labels))
	return hex.EncodeToString(digest[:idBytes])
}

const idBytes = 6

// NewID returns a name for an entry.
func NewID() string {
	var id [idBytes]byte
	_, _ = rand.Read(id[:]) // it never fails
	return hex.EncodeToString(id[:])
}

func (log *Log) takeDeclarations(all []declaration) error {
	bases := map[int64][]TimeBase{} // by time, in order, as entries may share one
	for _, d := range all {
		if !d.Known() {
			return errNoBase
		}
		for _, t := range d.Times {
			bases[t.UnixNano()] = append(bases[t.UnixNano()], d.TimeBase)
		}
	}
	for i, e := range log.Entries {
		if waiting := bases[e.Time.UnixNano()]; !e.Base.Known() && len(waiting) > 0 {
			log.Entries[i].Base, log.Entries[i].Declared = waiting[0], true
			bases[e.Time.UnixNano()] = waiting[1:]
		}
	}
	return nil
}
