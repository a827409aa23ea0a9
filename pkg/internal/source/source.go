// Package source holds what the readers of all formats share: the limits on a
// header's claims, units of voltage, dates and the choice of channels.
package source

import (
	"errors"
	"fmt"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// CheckHz refuses a sampling rate outside the limits.
func CheckHz(hz float64) error {
	switch {
	case !(hz > 0):
		return fmt.Errorf("the sampling rate of %.6g Hz is not above 0; correct the header", hz)
	case hz > ecg.MaxHz:
		return fmt.Errorf("the sampling rate of %.6g Hz is above the limit of %d Hz; correct the rate or resample the recording", hz, ecg.MaxHz)
	}
	return nil
}

// CheckLength refuses a recording that is too long.
func CheckLength(samples, hz float64) error {
	const day = 24 * 60 * 60
	if seconds := samples / hz; !(seconds <= ecg.MaxDuration.Seconds()) {
		return fmt.Errorf("the length of %.6g days is above the limit of %.0f days; correct the length or split the recording", seconds/day, ecg.MaxDuration.Seconds()/day)
	}
	return nil
}

// CheckChannels refuses too many channels.
func CheckChannels(n int64) error {
	if n > ecg.MaxChannels {
		return fmt.Errorf("%d channels are above the limit of %d; export only the ECG leads", n, ecg.MaxChannels)
	}
	return nil
}

// CheckSelection checks the argument of a reader's Select method.
func CheckSelection(channels []int, have int) error {
	if len(channels) == 0 {
		return errors.New("no channel is selected")
	}
	for _, c := range channels {
		if c < 0 || c >= have {
			return fmt.Errorf("there is no channel %d: the channels are 0 to %d", c, have-1)
		}
	}
	return nil
}

// All returns the numbers of n channels.
func All(n int) []int {
	channels := make([]int, n)
	for i := range channels {
		channels[i] = i
	}
	return channels
}

// Unit returns the unit in which readers give samples that a file stores in
// the stated one, and the factor that converts them: voltages become mV.
func Unit(stated string) (unit string, factor float64) {
	switch strings.TrimSuffix(strings.ToLower(stated), "s") {
	case "v", "volt":
		return "mV", 1e3
	case "mv", "millivolt", "mvolt":
		return "mV", 1
	case "uv", "µv", "μv", "microvolt", "uvolt", "microv", "mcv":
		return "mV", 1e-3
	case "nv", "nanovolt":
		return "mV", 1e-6
	}
	return stated, 1
}

// Text makes a name from a header printable. Bytes that are not UTF-8 are
// taken as Latin-1.
func Text(raw string) string {
	var b strings.Builder
	for i, r := range raw {
		if r == '\uFFFD' {
			r = rune(raw[i])
		}
		if r < ' ' || r >= 0x7f && r <= 0xa0 {
			r = ' '
		}
		b.WriteRune(r)
	}
	return strings.TrimSpace(b.String())
}
