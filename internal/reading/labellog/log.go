// Package labellog reads and extends labels.jsonl, which holds what readers did
// to a record. It only grows, and is the one file that cannot be computed again.
package labellog

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/keybeat/keybeat/internal/reading/disk"
	"github.com/keybeat/keybeat/internal/version"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// File is the name of the log in a record's folder.
const File = "labels.jsonl"

// A Change gives the beat at Sample a label, or withdraws its label if Label is zero.
type Change struct {
	Sample int64
	Label  ecg.Label
}

// A TimeBase is the rate and length of the analysis on which labels were given.
// It turns their samples into moments of the recording.
type TimeBase struct {
	Hz      float64 `json:"fs"`
	Samples int64   `json:"samples"`
}

// BaseOf returns the time base of a timeline.
func BaseOf(t ecg.Timeline) TimeBase { return TimeBase{t.Hz, t.Samples} }

// Known is false of the time base of a version 1 entry, until Declare states it.
func (b TimeBase) Known() bool { return b.Hz > 0 && b.Samples > 0 }

// An Entry is one line of the label log: changes that were made together, and
// that a crash keeps or loses together.
type Entry struct {
	// ID is what a later entry undoes it by.
	ID   string
	Time time.Time
	Who  string
	Base TimeBase
	// Declared says that the entry is of version 1, and a later line stated its Base.
	Declared bool
	// Edits take effect in order, and before Changes.
	Edits   []Edit
	Changes []Change
	// Undo names earlier entries, which then count as if they had not been made.
	Undo      []string
	Signature *Signature
}

// Empty reports whether the entry does nothing.
func (e Entry) Empty() bool {
	return len(e.Edits)+len(e.Changes)+len(e.Undo) == 0 && e.Signature == nil
}

// A Log is the content of the file at one moment.
type Log struct {
	// Entries are in the order of the file.
	Entries []Entry
	// Size is that of the file, in bytes.
	Size int64

	file    string
	data    []byte
	lines   int   // those that are whole
	whole   int64 // Size, less a last line that a crash cut short
	unended bool  // the last whole line lacks its newline
}

// Exists reports whether a record's folder has a log with anything in it.
func Exists(dir string) bool {
	info, err := os.Stat(filepath.Join(dir, File))
	return err == nil && info.Size() > 0
}

// Read returns the log of a record's folder, which is empty if there is no file.
func Read(dir string) (Log, error) { return Log{file: filepath.Join(dir, File)}.Reread() }

// Reread returns the log as it is now. It parses only what has been appended, since
// one entry may list a family of 100,000 beats and the review page polls.
func (log Log) Reread() (Log, error) {
	data, err := os.ReadFile(log.file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Log{}, err
	}
	if bytes.Equal(data, log.data) {
		return log, nil
	}
	if known := log.data[:log.whole]; !bytes.HasSuffix(known, []byte("\n")) || !bytes.HasPrefix(data, known) {
		return parse(log.file, data)
	}
	return log.extended(data)
}

func parse(file string, data []byte) (Log, error) { return Log{file: file}.extended(data) }

// extended returns the log of data, which starts with the whole lines of this one.
func (log Log) extended(data []byte) (Log, error) {
	log.Entries, log.Size, log.data = slices.Clone(log.Entries), int64(len(data)), data
	file, data := log.file, data[log.whole:]
	// An editor may have changed the line ends. Each keeps its length.
	data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte(" \n")), []byte("\r"), []byte("\n"))
	for raw := range bytes.Lines(data) {
		ended := bytes.HasSuffix(raw, []byte("\n"))
		// An editor may have added a byte-order mark or blank lines.
		if text := bytes.TrimSpace(bytes.TrimPrefix(raw, []byte("\ufeff"))); len(text) > 0 {
			if !ended && cutShort(text) {
				break // its writer died, or is still writing, and so has reported nothing as saved
			}
			err := log.take(text)
			if errors.As(err, new(version.NewerFormat)) {
				return log, fmt.Errorf("%s: %w", file, err)
			}
			if err != nil {
				return log, fmt.Errorf("%s: line %d is damaged (%w): keep a copy of the file, then mend or remove that line; the file must be UTF-8", file, log.lines+1, err)
			}
		}
		log.whole += int64(len(raw))
		log.lines, log.unended = log.lines+1, !ended
	}
	return log, nil
}

// cutShort reports whether a last line is what a crash leaves of one: its start, or
// zeros in its place. The next writer removes such a line, so it must hold no whole entry.
func cutShort(text []byte) bool {
	start, _, zeros := bytes.Cut(text, []byte{0})
	if len(start) > 0 && start[0] != '{' {
		return false
	}
	return zeros && json.Valid(start) || json.NewDecoder(bytes.NewReader(start)).Decode(new(json.RawMessage)) != nil
}

// Same reports whether two logs were read from the same bytes.
func (log Log) Same(other Log) bool { return bytes.Equal(log.data, other.data) }

// With returns the log as it would be with one more entry, to try that out.
func (log Log) With(entry Entry) Log {
	return Log{Entries: append(slices.Clip(log.Entries), entry)}
}

// Append returns once the entry is on disk. The caller holds the log's lock,
// and read log while holding it.
func (log Log) Append(entry Entry) error { return log.write(entryLine(entry)) }

// Declare appends a line that states the time base of the entries that lack
// one, from bases. That has one for every entry, which may be unknown too. It is
// called as Append is.
func (log Log) Declare(now time.Time, bases []TimeBase) error {
	l := declarationLine(now, log.Entries, bases)
	if l.Earlier == nil {
		return nil
	}
	return log.write(l)
}

// Undeclared reports whether any entry lacks a time base.
func (log Log) Undeclared() bool {
	return slices.ContainsFunc(log.Entries, func(e Entry) bool { return !e.Base.Known() })
}

func (log Log) write(l line) error {
	data, err := json.Marshal(l)
	if err != nil {
		return err
	}
	if log.unended {
		data = append([]byte("\n"), data...)
	}
	if log.whole < log.Size {
		if err := os.Truncate(log.file, log.whole); err != nil {
			return err
		}
	}
	f, err := os.OpenFile(log.file, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(append(data, '\n'))
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	if log.whole == 0 {
		disk.SyncDir(filepath.Dir(log.file))
	}
	return nil
}
