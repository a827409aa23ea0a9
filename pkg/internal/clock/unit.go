package clock

import (
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// Plausible reports whether an ECG could have this rate. The range is narrower
// than the factor between two units of time, so at most one unit fits it.
func Plausible(hz float64) bool { return hz >= 20 && hz <= 4*ecg.MaxHz }

// SecondsIn returns the length of a unit of time, or 0.
func SecondsIn(unit string) float64 {
	switch strings.Trim(strings.ToLower(unit), ". ") {
	case "s", "sec", "secs", "second", "seconds", "sek", "sekunden":
		return 1
	case "ms", "msec", "msecs", "millis", "millisecond", "milliseconds":
		return 1e-3
	case "us", "µs", "μs", "usec", "micros", "microsecond", "microseconds":
		return 1e-6
	case "ns", "nsec", "nanos", "nanosecond", "nanoseconds":
		return 1e-9
	case "min", "minute", "minutes":
		return 60
	case "h", "hour", "hours":
		return 3600
	}
	return 0
}
