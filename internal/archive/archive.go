// Package archive finds the recordings in a folder or bucket, tells their
// formats apart, picks their ECG leads and finds their annotation files.
package archive

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// An Entry is one recording of an archive.
type Entry struct {
	// Name is that of its result folder: its path less the extension, made
	// unique even on a disk that ignores letter case.
	Name string
	// Path is its main file: a WFDB header, or the recording itself.
	Path string
	// Files lists every existing file that reading it may need: Path,
	// segments, signal files and annotation files.
	Files []string
}

// Options say how to read a recording.
type Options struct {
	// Leads names the leads to use, by name or by number from 0. Without any,
	// the ECG leads are picked by name, unit and content.
	Leads []string
	// Hz is the rate of a text file that does not state one.
	Hz float64
}

// A channelReader is what the reader of each format offers.
type channelReader interface {
	ecg.Reader
	ChannelHz(channel int) float64
	// Select restricts the reader to some channels and rewinds it.
	Select(channels []int) error
}

// A Channel is one signal of a recording, whether ECG or not.
type Channel struct {
	ecg.Lead
	Hz float64 `json:"hz"`
	// Used is true for the leads that the reader gives.
	Used bool `json:"used"`
}

// Open returns a reader of a recording's ECG leads. The same file and options
// always give the same leads.
func Open(fsys fs.FS, path string, o Options) (ecg.Reader, error) {
	r, _, err := Inspect(fsys, path, o)
	return r, err
}

// Inspect is Open that also lists all channels. It does so even when the
// error is that no lead could be picked among them.
func Inspect(fsys fs.FS, path string, o Options) (ecg.Reader, []Channel, error) {
	r, err := openFormat(fsys, path, o.Hz)
	if err != nil {
		return nil, nil, err
	}
	channels := channelsOf(r)
	var leads []int
	var notes []string
	if len(o.Leads) > 0 {
		leads, err = namedLeads(channels, o.Leads)
	} else {
		leads, notes, err = pickLeads(r, channels)
	}
	if err == nil {
		err = r.Select(leads)
	}
	if err != nil {
		return nil, channels, errors.Join(about(path, err), r.Close())
	}
	for _, c := range leads {
		channels[c].Used = true
	}
	return noted{r, notes}, channels, nil
}

func channelsOf(r channelReader) []Channel {
	var channels []Channel
	for i, lead := range r.Recording().Leads {
		channels = append(channels, Channel{Lead: lead, Hz: r.ChannelHz(i)})
	}
	return channels
}

// noted adds the warnings of lead picking to a reader's own.
type noted struct {
	ecg.Reader
	notes []string
}

func (n noted) Warnings() []string { return append(n.Reader.Warnings(), n.notes...) }

// about makes sure that an error names the file, and does so once.
func about(name string, err error) error {
	if e, ok := err.(*fs.PathError); ok { //nolint:errorlint // a wrapped one has its context already
		err = e.Err
	}
	if strings.ContainsRune(name, utf8.RuneError) && errors.Is(err, fs.ErrNotExist) {
		err = errors.New("the name is not valid UTF-8; rename it")
	}
	if strings.HasPrefix(err.Error(), name+": ") {
		return err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Files returns the header and signal files of one recording, sorted, without
// its annotation files.
func Files(fsys fs.FS, name string) ([]string, error) {
	if _, err := fs.Stat(fsys, name); err != nil {
		return nil, about(name, err)
	}
	if !isHeader(name) {
		return []string{name}, nil
	}
	tree := newTree(fsys)
	return tree.recordFiles(name, func(file string) string {
		// Listing a large folder for each record would take quadratic time.
		for _, spelling := range []string{file, path.Join(path.Dir(file), strings.ToUpper(path.Base(file)))} {
			if _, err := fs.Stat(fsys, spelling); err == nil {
				return spelling
			}
		}
		return tree.locate(file)
	}), nil
}

// extension returns a file's extension in lower case, without the dot. That of
// "a.csv.gz" is "csv.gz".
func extension(name string) string {
	return strings.ToLower(strings.TrimPrefix(name[len(stem(name)):], "."))
}

// stem returns a path less its extension.
func stem(name string) string {
	short := name
	if strings.EqualFold(path.Ext(short), ".gz") {
		short = short[:len(short)-len(".gz")]
	}
	// What follows the dot in "holter_2024.05.01" is part of the name.
	if ext := path.Ext(short); strings.Trim(ext, ".0123456789") != "" && !strings.Contains(ext, " ") && ext != path.Base(short) {
		short = strings.TrimSuffix(short, ext)
	}
	return short
}

func sortedSet(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}

func byName(a, b Entry) int { return cmp.Compare(a.Name, b.Name) }
