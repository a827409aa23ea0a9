package wfdb

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A signal is a signal line of a header.
type signal struct {
	ecg.Lead
	file         string // its path, or "" if nothing is stored
	format       int
	perFrame     int
	skew, offset int64
	// A sample's value is (stored - baseline) * scale.
	baseline, scale float64
	initial         int32
	checksum        uint16
	hasChecksum     bool
}

// maxFrame bounds the samples of one signal in a frame, and with that the
// memory for one frame.
const maxFrame = 1 << 14

var (
	formatField = regexp.MustCompile(`^(\d{1,4})((?:[x:+]\d{1,15})*)$`)
	modifier    = regexp.MustCompile(`[x:+]\d+`)
	gainField   = regexp.MustCompile(`^([-+]?[\d.,]+(?:[eE][-+]?\d+)?)(?:\(([^)]+)\))?(?:/(.*))?$`)
)

func (h *Header) parseSignal(line string) error {
	s := signal{perFrame: 1, scale: 1.0 / 200}
	s.Unit = "mV"
	file, rest := nextField(line)
	format, rest := nextField(rest)
	if err := s.parseFormat(format); err != nil {
		return err
	}
	if err := source.CheckHz(h.Hz * float64(s.perFrame)); err != nil {
		return err
	}
	var err error
	if file != noFile && s.format != 0 {
		if s.file, err = h.beside(file); err != nil {
			return err
		}
	}
	hasBaseline := false
	if gain, after := nextField(rest); gain != "" {
		if hasBaseline, err = s.parseGain(gain); err != nil {
			return err
		}
		rest = after
	}

	// Resolution, zero, initial value, checksum and block size. Like the
	// reference library, take the first word that is no number as the name.
	for i := range 5 {
		field, after := nextField(rest)
		value, err := parseFloat(field)
		if err != nil {
			break
		}
		rest = after
		switch i {
		case 1:
			if s.initial = int32(int64(value)); !hasBaseline {
				s.baseline = value
			}
		case 2:
			s.initial = int32(int64(value))
		case 3:
			s.checksum, s.hasChecksum = uint16(int64(value)), true
		}
	}
	if s.Name = source.Text(rest); s.Name == "" {
		s.Name = fmt.Sprintf("signal %d", len(h.signals))
	}
	h.signals = append(h.signals, s)
	return nil
}

func nextField(line string) (field, rest string) {
	line = strings.TrimLeft(line, " \t")
	if i := strings.IndexAny(line, " \t"); i >= 0 {
		return line[:i], line[i:]
	}
	return line, ""
}

// parseFloat reads a finite number, also with a decimal comma.
func parseFloat(s string) (float64, error) {
	v, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) || thousands.MatchString(s) {
		return 0, errors.New("not a number")
	}
	return v, nil
}

// thousands matches a number whose comma could be either kind of separator.
var thousands = regexp.MustCompile(`^\d{1,3},\d{3}$`)

func (s *signal) parseFormat(field string) error {
	m := formatField.FindStringSubmatch(field)
	if m == nil {
		return source.Malformed("storage format")
	}
	s.format, _ = strconv.Atoi(m[1])
	if _, ok := storages[s.format]; !ok && s.format != 0 {
		return fmt.Errorf("storage format %d does not exist in WFDB; correct the header", s.format)
	}
	for _, mod := range modifier.FindAllString(m[2], -1) {
		value, _ := strconv.ParseInt(mod[1:], 10, 64)
		switch mod[0] {
		case 'x':
			if value > maxFrame {
				return fmt.Errorf("%d samples per frame are above the limit of %d; correct the header", value, maxFrame)
			}
			s.perFrame = max(1, int(value))
		case ':':
			s.skew = value
		case '+':
			s.offset = value
		}
	}
	return nil
}

func (s *signal) parseGain(field string) (hasBaseline bool, err error) {
	m := gainField.FindStringSubmatch(field)
	if m == nil {
		return false, source.Malformed("gain")
	}
	gain, err := parseFloat(m[1])
	if err != nil {
		return false, source.Malformed("gain")
	}
	if s.Calibrated = gain != 0; !s.Calibrated {
		gain = 200
	}
	factor := 1.0
	if m[3] != "" {
		s.Unit, factor = source.Unit(source.Text(m[3]))
	}
	if s.scale = factor / gain; math.Abs(s.scale) > 1e18 {
		return false, source.Malformed("gain")
	}
	if m[2] != "" {
		if s.baseline, err = parseFloat(m[2]); err != nil || math.Abs(s.baseline) > 1e18 {
			return false, source.Malformed("baseline")
		}
	}
	return m[2] != "", nil
}

// checkSharedFiles checks that the signals of one file agree on its layout.
func (h *Header) checkSharedFiles() error {
	first := map[string]int{}
	for i := range h.signals {
		s := &h.signals[i]
		j, seen := first[s.file]
		if !seen || s.file == "" {
			first[s.file] = i
			continue
		}
		lead := h.signals[j]
		if s.offset == 0 {
			s.offset = lead.offset
		}
		if s.format != lead.format || s.offset != lead.offset || storages[s.format].flac && s.perFrame != lead.perFrame {
			return fmt.Errorf("signals %d and %d share a file but disagree on its format; correct the header", j, i)
		}
	}
	return nil
}
