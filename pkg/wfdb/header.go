package wfdb

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A Header is what a record's .hea file says.
type Header struct {
	// Hz is the number of frames a second. A signal may have several samples
	// in each frame.
	Hz float64
	// Frames is the stated length, or 0 if there is none.
	Frames int64

	path     string
	folder   string // in the record's name, with its slash
	signals  []signal
	segments []segment
	start    source.Start
	flaws    []string
}

// A segment is a line of a multi-segment header.
type segment struct {
	header string // its path, or "" for a gap
	frames int64
}

const (
	noFile      = "~"
	maxSegments = 1 << 20
	maxLine     = 1 << 20
)

// ReadHeader reads a header alone; the files that it names need not exist.
func ReadHeader(fsys fs.FS, headerPath string) (*Header, error) {
	f, _, err := source.Open(fsys, headerPath)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", headerPath, err)
	}
	defer f.Close()
	h, err := parseHeader(f, headerPath)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", headerPath, err)
	}
	h.dropLostFolders(fsys)
	return h, nil
}

// SignalFiles returns the paths of the signal files, spelt as in the header.
func (h *Header) SignalFiles() []string {
	var files []string
	for _, s := range h.signals {
		if s.file != "" && (len(files) == 0 || files[len(files)-1] != s.file) {
			files = append(files, s.file)
		}
	}
	return files
}

// SegmentHeaders returns the paths of the headers of a multi-segment record's
// segments, spelt as in the header.
func (h *Header) SegmentHeaders() []string {
	var files []string
	for _, s := range h.segments {
		if s.header != "" {
			files = append(files, s.header)
		}
	}
	return files
}

func parseHeader(r io.Reader, headerPath string) (*Header, error) {
	h := &Header{path: headerPath, Hz: 250}
	lines := bufio.NewScanner(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, maxLine)
	lines.Split(scanLines)
	number := 0
	// next returns the next line that is no comment, or "" at the end.
	next := func() string {
		for lines.Scan() {
			number++
			if line := strings.Trim(lines.Text(), " \t\x1a\u00a0\ufeff"); line != "" && line[0] != '#' {
				return line
			}
		}
		return ""
	}
	record, line := next(), ""
	parse, want, got := h.parseSignal, -1, 0
	if record != "" {
		recordNumber := number
		line = next()
		count, segmented, err := h.parseRecord(record, line)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", recordNumber, err)
		}
		if want = count; segmented {
			parse = h.parseSegment
		}
	}
	for got < want && line != "" {
		if err := parse(line); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		if got++; got < want {
			line = next()
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, errors.New("not a WFDB header: a line is longer than 1 MiB")
	case err != nil:
		return nil, source.Cause(err)
	case want < 0:
		return nil, errors.New("the header is empty; copy the record again")
	case got < want:
		return nil, fmt.Errorf("the header announces %d signals or segments but describes %d; copy the record again", want, got)
	}
	return h, h.checkSharedFiles()
}

// scanLines splits at LF, CRLF and CR.
func scanLines(data []byte, atEOF bool) (int, []byte, error) {
	for i, c := range data {
		if c == '\n' {
			break
		}
		if c == '\r' && i+1 < len(data) && data[i+1] != '\n' {
			return i + 1, data[:i], nil
		}
	}
	return bufio.ScanLines(data, atEOF)
}

// parseRecord reads the record line and returns how many lines must follow, of
// which next is the first.
func (h *Header) parseRecord(line, next string) (lines int, segmented bool, err error) {
	fields := strings.Fields(withoutComment(line))
	if len(fields) < 2 {
		return 0, false, source.Malformed("number of signals")
	}
	count, err := strconv.ParseInt(fields[1], 10, 64)
	if name := stem(h.path); err != nil && strings.Contains(name, " ") && strings.HasPrefix(line, name) {
		return 0, false, errors.New("a WFDB name cannot hold a space; rename the record's files without one, also inside the header")
	}
	if err != nil || count < 0 {
		return 0, false, source.Malformed("number of signals")
	}
	if err := source.CheckChannels(count); err != nil {
		return 0, false, err
	}
	file, _ := nextField(next)
	segments, err := h.parseName(fields[0], file)
	if err != nil {
		return 0, false, err
	}
	if segmented = segments > 0; segmented {
		count = segments
	}
	if len(fields) > 2 {
		rate, _, _ := strings.Cut(fields[2], "/")
		if h.Hz, err = parseFloat(rate); err != nil {
			return 0, false, source.Malformed("sampling rate")
		}
	} else {
		h.flaws = append(h.flaws, "the header states no sampling rate, which in WFDB means 250 Hz")
	}
	if err := source.CheckHz(h.Hz); err != nil {
		return 0, false, err
	}
	if len(fields) > 3 {
		frames, err := parseFloat(fields[3])
		if err != nil {
			return 0, false, source.Malformed("length")
		}
		if err := source.CheckLength(frames, h.Hz); err != nil {
			return 0, false, err
		}
		h.Frames = int64(max(0, frames)) // some writers put -1 until they finish
		h.parseStart(fields[4:])
	}
	return int(count), segmented, nil
}

func withoutComment(line string) string {
	line, _, _ = strings.Cut(line, " #")
	return line
}

func (h *Header) parseSegment(line string) error {
	fields := strings.Fields(line)
	if len(fields) < 2 {
		return source.Malformed("segment's length")
	}
	frames, err := strconv.ParseInt(fields[1], 10, 64)
	if err != nil || frames < 0 {
		return source.Malformed("segment's length")
	}
	s := segment{frames: frames}
	if fields[0] != noFile {
		if s.header, err = h.beside(fields[0] + ".hea"); err != nil {
			return err
		}
	}
	h.segments = append(h.segments, s)
	return source.CheckLength(float64(frames), h.Hz)
}
