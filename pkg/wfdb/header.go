package wfdb

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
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
	parse, want, got := h.parseSignal, -1, 0
	for number := 1; got != want && lines.Scan(); number++ {
		line := strings.Trim(lines.Text(), " \t\x1a\u00a0\ufeff")
		if line == "" || line[0] == '#' {
			continue
		}
		var err error
		if want < 0 {
			var segmented bool
			if want, segmented, err = h.parseRecord(line); segmented {
				parse = h.parseSegment
			}
		} else {
			err = parse(line)
			got++
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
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

// parseRecord reads the record line and returns how many lines must follow.
func (h *Header) parseRecord(line string) (lines int, segmented bool, err error) {
	fields := strings.Fields(withoutComment(line))
	if len(fields) < 2 {
		return 0, false, source.Malformed("number of signals")
	}
	count, err := strconv.ParseInt(fields[1], 10, 64)
	if name := strings.TrimSuffix(path.Base(h.path), path.Ext(h.path)); err != nil && strings.Contains(name, " ") && strings.HasPrefix(line, name) {
		return 0, false, errors.New("a WFDB name cannot hold a space; rename the record's files without one, also inside the header")
	}
	if err != nil || count < 0 {
		return 0, false, source.Malformed("number of signals")
	}
	if err := source.CheckChannels(count); err != nil {
		return 0, false, err
	}
	_, segments, segmented := strings.Cut(fields[0], "/")
	if segmented {
		if count, err = strconv.ParseInt(segments, 10, 64); err != nil || count < 1 || count > maxSegments {
			return 0, false, source.Malformed(fmt.Sprintf("number of segments (1 to %d)", maxSegments))
		}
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

// beside resolves a file name from the header.
func (h *Header) beside(name string) (string, error) {
	name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
	// A full path is that of the machine that wrote the record.
	if path.IsAbs(name) || len(name) > 2 && name[1:3] == ":/" {
		name = path.Base(name)
	}
	if !fs.ValidPath(name) || name == "." || name == "-" || strings.Contains(name, ":") {
		return "", errors.New("the file that it names is not in the record's folder; put the file beside the header and name it without a path")
	}
	return path.Join(path.Dir(h.path), name), nil
}
