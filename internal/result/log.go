package result

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/keybeat/keybeat/pkg/ecg"
)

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

// labelLog is the content of a label log.
type labelLog struct {
	entries []Entry
	size    int64 // of the file
	whole   int64 // size, less a last line that a crash cut short
	unended bool  // the last whole line lacks its newline
}

func readLog(dir string) (labelLog, error) {
	file := filepath.Join(dir, LogFile)
	data, err := os.ReadFile(file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return labelLog{}, err
	}
	return parseLog(file, data)
}

func parseLog(file string, data []byte) (labelLog, error) {
	log := labelLog{size: int64(len(data))}
	number := 0
	for line := range bytes.Lines(data) {
		number++
		ended := bytes.HasSuffix(line, []byte("\n"))
		// An editor may have added a byte-order mark or blank lines.
		if text := bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))); len(text) > 0 {
			if !ended && !json.Valid(text) && (text[0] == '{' || text[0] == 0) {
				break // its writer died, or is still writing, and so has reported nothing as saved
			}
			entry, err := parseLogLine(text)
			if newer := errNewer(0); errors.As(err, &newer) {
				return log, tooNew(file, int(newer))
			}
			if err != nil {
				return log, fmt.Errorf("%s: line %d is damaged (%w): keep a copy of the file, then mend or remove that line; the file must be UTF-8", file, number, err)
			}
			log.entries = append(log.entries, entry)
		}
		log.whole += int64(len(line))
		log.unended = !ended
	}
	return log, nil
}

func parseLogLine(text []byte) (Entry, error) {
	var line logLine
	err := json.Unmarshal(text, &line)
	switch {
	case line.FormatVersion > FormatVersion:
		return Entry{}, errNewer(line.FormatVersion)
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

// appendLog returns once the entry is on disk. The caller holds the log's
// lock, and read log while holding it.
func appendLog(dir string, log labelLog, entry Entry) error {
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
	file := filepath.Join(dir, LogFile)
	if log.whole < log.size {
		if err := os.Truncate(file, log.whole); err != nil {
			return err
		}
	}
	f, err := os.OpenFile(file, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(append(data, '\n'))
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	if log.whole == 0 {
		syncDir(dir)
	}
	return nil
}
