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
	"time"

	"github.com/keybeat/keybeat/internal/reading/disk"
	"github.com/keybeat/keybeat/internal/version"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// File is the name of the log in a record's folder.
const File = "labels.jsonl"

// FormatVersion is the version of the lines that this program writes.
const FormatVersion = 1

// A Change gives the beat at Sample a label, or withdraws its label if Label is zero.
type Change struct {
	Sample int64
	Label  ecg.Label
}

// An Entry is one line of the label log: changes that were made together, and
// that a crash keeps or loses together.
type Entry struct {
	Time    time.Time
	Who     string
	Changes []Change
}

// logLine is an Entry as stored.
type logLine struct {
	FormatVersion int         `json:"format_version"`
	Time          time.Time   `json:"time"`
	Who           string      `json:"who"`
	Labels        []logChange `json:"labels"`
}

type logChange struct {
	Sample int64  `json:"sample"`
	Label  string `json:"label"`
}

// A Log is the content of the file at one moment.
type Log struct {
	// Entries are in the order of the file.
	Entries []Entry
	// Size is that of the file, in bytes.
	Size int64

	file    string
	whole   int64 // Size, less a last line that a crash cut short
	unended bool  // the last whole line lacks its newline
}

// Read returns the log of a record's folder, which is empty if there is no file.
func Read(dir string) (Log, error) {
	file := filepath.Join(dir, File)
	data, err := os.ReadFile(file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Log{}, err
	}
	return parse(file, data)
}

func parse(file string, data []byte) (Log, error) {
	log := Log{Size: int64(len(data)), file: file}
	number := 0
	for line := range bytes.Lines(data) {
		number++
		ended := bytes.HasSuffix(line, []byte("\n"))
		// An editor may have added a byte-order mark or blank lines.
		if text := bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))); len(text) > 0 {
			if !ended && !json.Valid(text) && (text[0] == '{' || text[0] == 0) {
				break // its writer died, or is still writing, and so has reported nothing as saved
			}
			entry, err := parseLine(text)
			if errors.As(err, new(version.NewerFormat)) {
				return log, fmt.Errorf("%s: %w", file, err)
			}
			if err != nil {
				return log, fmt.Errorf("%s: line %d is damaged (%w): keep a copy of the file, then mend or remove that line; the file must be UTF-8", file, number, err)
			}
			log.Entries = append(log.Entries, entry)
		}
		log.whole += int64(len(line))
		log.unended = !ended
	}
	return log, nil
}

func parseLine(text []byte) (Entry, error) {
	var line logLine
	err := json.Unmarshal(text, &line)
	switch {
	case line.FormatVersion > FormatVersion:
		return Entry{}, version.NewerFormat{Found: line.FormatVersion, Known: FormatVersion}
	case err != nil:
		return Entry{}, err
	case line.FormatVersion < 1:
		return Entry{}, errors.New("it has no format_version")
	}
	entry := Entry{Time: line.Time, Who: line.Who, Changes: make([]Change, len(line.Labels))}
	for i, c := range line.Labels {
		entry.Changes[i].Sample = c.Sample
		if c.Label != "" {
			if entry.Changes[i].Label, err = ecg.ParseLabel(c.Label); err != nil {
				return Entry{}, err
			}
		}
	}
	return entry, nil
}

// Append returns once the entry is on disk. The caller holds the log's
// lock, and read log while holding it.
func (log Log) Append(entry Entry) error {
	line := logLine{FormatVersion: FormatVersion, Time: entry.Time, Who: entry.Who}
	for _, c := range entry.Changes {
		line.Labels = append(line.Labels, logChange{c.Sample, c.Label.String()})
	}
	data, err := json.Marshal(line)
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
