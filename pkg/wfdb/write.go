package wfdb

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// Write streams the rest of r into the record name.hea and name.dat, in
// format 16, in the existing folder dir. Voltages are stored in steps of 1 µV
// and other units in steps of 0.01; a sample beyond 32767 steps is an error.
// The header is written last, so an interrupted Write leaves no record.
func Write(dir, name string, r ecg.Reader) error {
	if name == "" || name[0] == '#' || strings.ContainsAny(name, " \t\r\n/\\:") {
		return fmt.Errorf("%q cannot name a WFDB record: use letters, digits and underscores", name)
	}
	rec := r.Recording()
	if len(rec.Leads) == 0 {
		return fmt.Errorf("record %s has no lead to write", name)
	}
	stem := filepath.Join(dir, name)
	if err := os.Remove(stem + ".hea"); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	f, err := os.Create(stem + ".dat")
	if err != nil {
		return err
	}
	signals := make([]signal, len(rec.Leads))
	for i, lead := range rec.Leads {
		signals[i] = signal{Lead: lead}
		signals[i].Unit = cmp.Or(strings.Join(strings.Fields(lead.Unit), "_"), "mV")
	}
	frames, err := writeSamples(f, r, signals)
	if err = errors.Join(err, f.Close()); err != nil {
		return errors.Join(fmt.Errorf("writing %s: %w", f.Name(), err), os.Remove(f.Name()))
	}

	header := fmt.Appendf(nil, "%s %d %s %d", name, len(signals), strconv.FormatFloat(rec.Hz, 'f', -1, 64), frames)
	if rec.HasClock || rec.HasDate {
		header = rec.Start.AppendFormat(header, " 15:04:05.999")
	}
	if rec.HasDate {
		header = rec.Start.AppendFormat(header, " 02/01/2006")
	}
	for _, s := range signals {
		header = fmt.Appendf(header, "\n%s.dat 16 %g/%s 16 0 %d %d 0 %s",
			name, writtenGain(s.Unit), s.Unit, s.initial, int16(s.checksum), strings.Join(strings.Fields(s.Name), " "))
	}
	return os.WriteFile(stem+".hea", append(header, '\n'), 0o666)
}

func writtenGain(unit string) float64 {
	if unit == "mV" {
		return 1000
	}
	return 100
}

// writeSamples also sets the signals' initial values and checksums.
func writeSamples(w io.Writer, r ecg.Reader, signals []signal) (frames int64, err error) {
	block := blockFrames(len(signals))
	leads, raw := ecg.NewBuffer(len(signals), block), make([]byte, 2*len(signals)*block)
	for {
		n, readErr := r.Read(leads)
		for c := range signals {
			s, gain := &signals[c], writtenGain(signals[c].Unit)
			for i, value := range leads[c][:n] {
				stored := int16(math.MinInt16)
				if steps := math.RoundToEven(float64(value) * gain); math.Abs(steps) <= math.MaxInt16 {
					stored = int16(steps)
				} else if !math.IsNaN(steps) {
					return 0, fmt.Errorf("sample %d of %s is %g %s, beyond the range of format 16", frames+int64(i), s.Name, value, s.Unit)
				}
				if frames == 0 && i == 0 {
					s.initial = int32(stored)
				}
				s.checksum += uint16(stored)
				le.PutUint16(raw[2*(i*len(signals)+c):], uint16(stored))
			}
		}
		if _, err := w.Write(raw[:2*len(signals)*n]); err != nil {
			return 0, err
		}
		frames += int64(n)
		if errors.Is(readErr, io.EOF) {
			return frames, nil
		}
		if readErr != nil {
			return 0, readErr
		}
	}
}
