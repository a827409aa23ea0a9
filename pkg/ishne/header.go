// Package ishne streams Holter recordings in the ISHNE 1.0 format, and reads
// the beat annotation files (.ann) that the Telemetric and Holter ECG
// Warehouse keeps beside them.
//
// The header's names, subject number and date of birth are never looked at.
package ishne

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

const (
	fixedBytes = 522
	maxLeads   = 12
)

var (
	le        = binary.LittleEndian
	leadNames = strings.Fields("X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI") // from code 2
)

// Is reports whether head, the first 8 or more bytes of a file, starts an
// ISHNE recording.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte("ISHNE1.0")) }

// fixed is the part of the header that every file has.
type fixed []byte

func (f fixed) short(at int) int  { return int(int16(le.Uint16(f[at:]))) }
func (f fixed) long(at int) int64 { return int64(int32(le.Uint32(f[at:]))) }
func (f fixed) hz() float64       { return float64(f.short(272)) }

// A header is what the file says of itself, reconciled with its size.
type header struct {
	hz             float64
	leads          []ecg.Lead
	scales         []float64 // of each lead, from counts to its unit
	dataAt, frames int64
	source.Start
}

func readHeader(r io.Reader, size int64, warnings *source.Warnings) (*header, error) {
	head, err := source.ReadHeader(r, fixedBytes)
	if err != nil {
		return nil, err
	}
	if !Is(head) {
		return nil, errors.New("not an ISHNE recording: it does not start with ISHNE1.0; export it again")
	}
	f := fixed(head)
	h := &header{hz: f.hz()}
	if err := source.CheckHz(h.hz); err != nil {
		return nil, err
	}
	if err := h.parseLeads(f, warnings); err != nil {
		return nil, err
	}
	if err := h.measure(f, size, warnings); err != nil {
		return nil, err
	}
	dateKnown := h.SetDate(f.short(142), f.short(140), f.short(138))
	if !h.SetClock(f.short(150), f.short(152), float64(f.short(154))) || !dateKnown {
		warnings.Addf(source.OddStart)
	}
	sum := crc(0xffff)
	if _, err := io.Copy(&sum, io.MultiReader(bytes.NewReader(f[10:]), io.LimitReader(r, h.dataAt-fixedBytes))); err != nil {
		return nil, source.Cause(err)
	}
	// Writers disagree on the order of its two bytes.
	if stated := le.Uint16(f[8:]); stated != uint16(sum) && stated != bits.ReverseBytes16(uint16(sum)) {
		warnings.Addf("the header's checksum (CRC) is wrong or unset; the header may have been edited or damaged")
	}
	return h, nil
}

func (h *header) parseLeads(f fixed, warnings *source.Warnings) error {
	count := f.short(156)
	if count < 1 || count > maxLeads {
		return fmt.Errorf("the header states %d leads, but the format's limit is 1 to %d; correct the header", count, maxLeads)
	}
	for i := range count {
		lead := ecg.Lead{Name: fmt.Sprintf("ECG%d", i+1), Unit: "mV", Calibrated: true}
		if code := f.short(158+2*i) - 2; code >= 0 && code < len(leadNames) {
			lead.Name = leadNames[code]
		}
		scale := float64(f.short(206+2*i)) / 1e6
		if scale <= 0 {
			lead.Unit, lead.Calibrated, scale = "", false, 1
			warnings.Addf("%s has no resolution, so its amplitudes are uncalibrated", lead.Name)
		}
		h.leads, h.scales = append(h.leads, lead), append(h.scales, scale)
	}
	return nil
}

// measure finds the samples. The header says twice where they start, and
// counts them for one lead in some files and for all leads in others.
func (h *header) measure(f fixed, size int64, warnings *source.Warnings) error {
	stated, leads := f.long(14), int64(len(h.leads))
	if err := source.CheckLength(float64(stated/leads), h.hz); err != nil {
		return err
	}
	inside := func(at int64) bool { return at >= fixedBytes && at <= size }
	fills := func(at int64) bool { return size-at == 2*stated || size-at == 2*stated*leads }
	h.dataAt = f.long(22)
	if other := fixedBytes + f.long(10); other != h.dataAt {
		if inside(other) && (!inside(h.dataAt) || fills(other)) {
			h.dataAt = other
		}
		warnings.Addf("the header gives two places for the first sample; byte %d is used", h.dataAt)
	}
	if !inside(h.dataAt) {
		return errors.New("the header places the samples outside the file; copy it again")
	}
	if h.frames = (size - h.dataAt) / (2 * leads); h.frames == 0 {
		return errors.New("the file holds no samples; copy it again")
	}
	// Less than two seconds beyond the stated length is padding, not signal.
	near := func(frames int64) bool { return frames > 0 && h.frames >= frames && h.frames-frames < 2*int64(h.hz) }
	switch {
	case near(stated):
		h.frames = stated
	case stated%leads == 0 && near(stated/leads):
		h.frames = stated / leads
	default:
		warnings.Addf("the header states a length of %d samples but the file holds %d a lead, which are read", stated, h.frames)
	}
	if rest := size - h.dataAt - 2*leads*h.frames; rest > 0 {
		warnings.Addf("%d trailing bytes are ignored", rest)
	}
	return source.CheckLength(float64(h.frames), h.hz)
}

// A crc is the CRC-CCITT of what is written to it.
type crc uint16

func (c *crc) Write(p []byte) (int, error) {
	for _, b := range p {
		*c ^= crc(b) << 8
		for range 8 {
			*c = *c<<1 ^ *c>>15*0x1021
		}
	}
	return len(p), nil
}
