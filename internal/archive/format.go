package archive

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/ecgtext"
	"github.com/keybeat/keybeat/pkg/edf"
	"github.com/keybeat/keybeat/pkg/ishne"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// isHeader goes by name, because a WFDB header has no mark of its own and the
// format finds it by that name.
func isHeader(name string) bool { return extension(name) == "hea" }

// headBytes is enough of the start of a file to tell its format.
const headBytes = 256

func readHead(fsys fs.FS, name string) ([]byte, error) {
	// Asking first keeps a named pipe from blocking the open.
	if info, err := fs.Stat(fsys, name); err != nil {
		return nil, err
	} else if info.IsDir() {
		_, err = fs.ReadDir(fsys, name)
		return nil, errors.Join(errors.New("a folder, not a recording"), err)
	} else if !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file")
	}
	f, err := fsys.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, headBytes))
}

// openFormat opens a file as what its content says that it is. The extension
// only decides whose error is told when the content is of no format.
func openFormat(fsys fs.FS, name string, hz float64) (channelReader, error) {
	head, err := readHead(fsys, name)
	switch {
	case err != nil:
		return nil, about(name, err)
	case edf.Is(head):
		return edf.Open(fsys, name)
	case ishne.Is(head):
		return ishne.Open(fsys, name)
	case isHeader(name):
		return wfdb.Open(fsys, name)
	case bytes.HasPrefix(head, []byte("\x1f\x8b")) && (extension(name) == "hea.gz" || packsBinary(fsys, name)):
		return nil, fmt.Errorf("%s: only tables of text are read compressed; unpack it with gunzip", name)
	}
	r, err := ecgtext.Open(fsys, name, hz)
	if !errors.Is(err, ecgtext.ErrNotRecording) {
		return r, err
	}
	switch format, _, _ := strings.Cut(extension(name), "."); {
	case !binaryFormats[format] && bytes.IndexByte(head, 0) >= 0 && !textFormats[format]:
		return nil, fmt.Errorf("%w; Keybeat reads WFDB (name the .hea file), EDF, BDF, ISHNE and CSV or text", err)
	case !binaryFormats[format]:
		return nil, err
	case format == "ishne":
		return ishne.Open(fsys, name)
	}
	return edf.Open(fsys, name)
}

// packsBinary reports whether a gzip file holds an EDF, BDF or ISHNE recording.
func packsBinary(fsys fs.FS, name string) bool {
	f, err := fsys.Open(name)
	if err != nil {
		return false
	}
	defer f.Close()
	unpacked, err := gzip.NewReader(f)
	if err != nil {
		return false
	}
	head, _ := io.ReadAll(io.LimitReader(unpacked, headBytes)) // what comes before any damage will do
	return edf.Is(head) || ishne.Is(head)
}

var (
	binaryFormats = setOf("edf bdf ishne")
	textFormats   = setOf("csv tsv txt")
)

// isRecording reports whether a file is meant as a recording, however broken.
// Its error is one of the whole disk or bucket.
func isRecording(fsys fs.FS, name string) (bool, error) {
	if isHeader(name) || documents[extension(name)] {
		return isHeader(name), nil
	}
	format, _, _ := strings.Cut(extension(name), ".")
	head, err := readHead(fsys, name)
	if unreadable(err) {
		return binaryFormats[format] || textFormats[format] || format == "ecg", nil
	} else if err != nil {
		return false, err
	}
	// Any rate will do to see the columns.
	r, err := openFormat(fsys, name, ecg.MaxHz)
	if err != nil {
		return !errors.Is(err, ecgtext.ErrNotRecording) && !errors.Is(err, edf.ErrNoSignals), nil
	}
	defer r.Close()
	// A table of heart rates or of movement is no recording that has failed.
	return edf.Is(head) || ishne.Is(head) || slices.ContainsFunc(channelsOf(r), func(c Channel) bool {
		return judge(c) != notECG || judge(Channel{Lead: c.Lead, Hz: minLeadHz}) == namedECG
	}), nil
}
