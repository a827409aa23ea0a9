package edf

import (
	"bytes"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

const (
	// The header is one block, and one more for each signal.
	block = 256
	// maxRecordBytes admits a day that was saved as a single data record.
	maxRecordBytes = 256 << 20
	bdfMagic       = "\xffBIOSEMI"
)

// ErrNoSignals is the error for a file that holds only annotations, such as a
// hypnogram.
var ErrNoSignals = errors.New("the file holds annotations but no signal; name the recording that they belong to")

// Is reports whether head, the first 256 or more bytes of a file, starts an
// EDF or BDF header.
func Is(head []byte) bool {
	if bytes.HasPrefix(head, []byte(bdfMagic)) {
		return true
	}
	// A table of numbers may start with "0" too, but has line breaks.
	return len(head) >= block && text(head[:8]) == "0" && !bytes.ContainsAny(head[168:block], "\r\n")
}

// A header is what the file says of itself, reconciled with its size.
type header struct {
	format      string
	sampleBytes int
	gaps        bool    // the records need not follow each other
	seconds     float64 // in a record
	records     int64
	dataAt      int64
	recordBytes int
	channels    []signal
	clock       *signal // the annotations that say when each record starts
	source.Start
}

// A signal is a channel's place in each record, and its scale.
type signal struct {
	ecg.Lead
	at, perRecord int
	// A sample's value is (stored - baseline) * scale.
	baseline, scale float64
	unsigned        bool
	flaw            string // why it cannot be read, if so
}

func text(field []byte) string { return source.Text(string(field)) }

// number reads a field, also with a decimal comma. It is NaN if malformed.
func number(field []byte) float64 {
	v, err := strconv.ParseFloat(strings.Replace(text(field), ",", ".", 1), 64)
	if err != nil || math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}

func isCount(v float64) bool { return v >= 0 && v == math.Trunc(v) }

func readHeader(r io.Reader, size int64, warnings *source.Warnings) (*header, error) {
	head, err := source.ReadHeader(r, block)
	if err != nil {
		return nil, err
	}
	if !Is(head) {
		return nil, errors.New("not an EDF or BDF file: it does not start as one; export the recording again")
	}
	h := &header{format: "edf", sampleBytes: 2, seconds: number(head[244:252])}
	if head[0] == bdfMagic[0] {
		h.format, h.sampleBytes = "bdf", 3
	}
	if kind := strings.ToUpper(string(head[193:197])); kind == "DF+C" || kind == "DF+D" {
		h.format, h.gaps = h.format+"+", kind == "DF+D"
	}
	h.Start = parseStart(head, warnings)

	count := number(head[252:256])
	if !isCount(count) || count == 0 {
		return nil, source.Malformed("number of signals")
	}
	if err := source.CheckChannels(int64(min(count, 1e9))); err != nil {
		return nil, err
	}
	fields, err := source.ReadHeader(r, int(count)*block)
	if err != nil {
		return nil, err
	}
	if err := h.parseSignals(fields, warnings); err != nil {
		return nil, err
	}
	h.dataAt = int64(block + len(fields))
	if stated := number(head[184:192]); stated != float64(h.dataAt) {
		// Believe a padded header only if the records then fill the file.
		rest := float64(size) - stated
		if isCount(stated) && stated > float64(h.dataAt) && rest == number(head[236:244])*float64(h.recordBytes) && rest > 0 {
			h.dataAt = int64(stated)
		}
		warnings.Addf("the header's size is not that of its signals; the samples are read from byte %d", h.dataAt)
	}
	return h, h.countRecords(number(head[236:244]), size-h.dataAt, warnings)
}

// countRecords reconciles the stated number of records with the bytes there are.
func (h *header) countRecords(stated float64, size int64, warnings *source.Warnings) error {
	if stated > 0 {
		if err := source.CheckLength(stated*h.seconds, 1); err != nil {
			return err
		}
	}
	held, rest := size/int64(h.recordBytes), size%int64(h.recordBytes)
	h.records = held
	switch {
	case held == 0:
		return errors.New("the file ends before its first data record does; copy it again")
	case !isCount(stated) || stated == 0:
		warnings.Addf("the header states no length, as in an unfinished file; the %d data records in the file are read", held)
	case stated > float64(held), stated < float64(held) && rest == 0:
		warnings.Addf("the header states %.0f data records but the file holds %d, which are read", stated, held)
	case stated < float64(held):
		h.records = int64(stated)
		warnings.Addf("%d trailing bytes are ignored (to read them as samples, set the header's number of records to -1)", size-h.records*int64(h.recordBytes))
		rest = 0
	}
	if rest > 0 {
		warnings.Addf("%d trailing bytes are ignored", rest)
	}
	return source.CheckLength(float64(h.records)*h.seconds, 1)
}
