package edf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

// parseSignals reads the rest of the header, which is stored field by field.
func (h *header) parseSignals(fields []byte, warnings *source.Warnings) error {
	count := len(fields) / block
	for i := range count {
		field := func(start, width int) []byte { return fields[start*count+i*width:][:width] }
		perRecord := number(field(216, 8))
		if !isCount(perRecord) {
			return source.Malformed(fmt.Sprintf("number of samples of signal %d", i))
		}
		if float64(h.recordBytes)+float64(perRecord*float64(h.sampleBytes)) > maxRecordBytes {
			return fmt.Errorf("a data record is above the limit of %d MiB; export the recording with shorter records", maxRecordBytes>>20)
		}
		s := signal{at: h.recordBytes, perRecord: int(perRecord)}
		h.recordBytes += s.perRecord * h.sampleBytes
		s.Name = cmp.Or(text(field(0, 16)), fmt.Sprintf("signal %d", len(h.channels)))
		if strings.HasPrefix(strings.ToLower(s.Name)[1:], "df annotation") {
			h.clock = cmp.Or(h.clock, &s)
			continue
		}
		if !(h.seconds > 0) {
			return source.Malformed("duration of a data record")
		}
		if s.perRecord > 0 {
			if err := source.CheckHz(h.hz(s.perRecord)); err != nil {
				return fmt.Errorf("channel %d (%s): %w", len(h.channels), s.Name, err)
			}
		}
		s.calibrate(text(field(96, 8)), number(field(104, 8)), number(field(112, 8)), number(field(120, 8)), number(field(128, 8)), warnings)
		if s.flaw != "" {
			warnings.Addf("channel %d (%s) %s and is not read", len(h.channels), s.Name, s.flaw)
		}
		h.channels = append(h.channels, s)
	}
	switch {
	case len(h.channels) == 0:
		return ErrNoSignals
	case !slices.ContainsFunc(h.channels, func(s signal) bool { return s.flaw == "" }):
		return h.channels[0].unreadable()
	case h.gaps && h.clock == nil:
		return errors.New("the file may have gaps but lacks the annotations that say where; export the recording again")
	}
	return nil
}

func (s *signal) calibrate(unit string, low, high, storedLow, storedHigh float64, warnings *source.Warnings) {
	var factor float64
	s.Unit, factor = source.Unit(unit)
	step := (high - low) / (storedHigh - storedLow)
	s.baseline, s.scale, s.Calibrated = storedLow-low/step, step*factor, unit != ""
	// No signed 16-bit converter has this range: the writer ignored the sign.
	s.unsigned = storedLow >= 0 && storedHigh > math.MaxInt16+1 && storedHigh <= math.MaxUint16+1
	switch size := math.Abs(s.scale); {
	case s.perRecord == 0:
		s.flaw = "has no samples"
	case storedLow == storedHigh:
		s.flaw = "has an empty digital range"
	case !(size > 1e-18 && size < 1e12 && math.Abs(s.baseline) < 1e18):
		s.baseline, s.scale, s.Calibrated = 0, 1, false
		if s.Unit == "mV" {
			s.Unit = ""
		}
		warnings.Addf("%s has an empty or malformed range, so its amplitudes are uncalibrated", s.Name)
	}
}

func (s *signal) unreadable() error {
	return fmt.Errorf("%s %s; correct the header or export the recording again", s.Name, s.flaw)
}

// hz returns a rate. The duration's field holds six decimals, so 120 samples in
// 0.333333 s are 360 Hz and not a hair more.
func (h *header) hz(perRecord int) float64 {
	hz := float64(perRecord) / h.seconds
	if whole := math.Round(hz); math.Abs(float64(perRecord)/whole-h.seconds) < min(1e-6, 1e-4*h.seconds) {
		return whole
	}
	return hz
}

// decode converts the samples that src starts with, as many as dst holds.
func (s *signal) decode(dst []float32, src []byte, sampleBytes int) {
	baseline, scale := s.baseline, s.scale
	if sampleBytes == 3 {
		for i := range dst {
			b := src[3*i : 3*i+3]
			dst[i] = float32((float64(int32(b[0])|int32(b[1])<<8|int32(int8(b[2]))<<16) - baseline) * scale)
		}
		return
	}
	mask := int32(-1)
	if s.unsigned {
		mask = math.MaxUint16
	}
	for i := range dst {
		b := src[2*i : 2*i+2]
		dst[i] = float32((float64(int32(int16(uint16(b[0])|uint16(b[1])<<8))&mask) - baseline) * scale)
	}
}
