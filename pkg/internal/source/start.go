package source

import (
	"time"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// OddStart is the warning for a start that cannot be read.
const OddStart = "the start time or date is missing or malformed and is ignored"

// A Start is as much as is known of when a recording began.
type Start struct {
	Time              time.Time
	HasClock, HasDate bool
}

// SetDate sets the day, and reports whether it exists.
func (s *Start) SetDate(year, month, day int) bool {
	t, ok := Date(year, month, day)
	if ok {
		s.Time, s.HasDate = t.Add(s.Time.Sub(s.midnight())), true
	}
	return ok
}

// SetClock sets the time of day, and reports whether a clock can show it.
func (s *Start) SetClock(hour, minute int, second float64) bool {
	if hour < 0 || hour > 23 || minute < 0 || minute > 59 || !(second >= 0 && second < 61) {
		return false
	}
	micros := time.Duration(float64(second*1e6) + 0.5)
	s.Time, s.HasClock = s.midnight().Add(time.Duration(hour*60+minute)*time.Minute+micros*time.Microsecond), true
	return true
}

func (s *Start) midnight() time.Time { return s.Time.Truncate(24 * time.Hour) }

// Recording describes a recording with this start, as yet without leads.
func (s *Start) Recording(format string, hz float64) ecg.Recording {
	return ecg.Recording{Format: format, Hz: hz, Start: s.Time, HasClock: s.HasClock, HasDate: s.HasDate}
}

// Date returns midnight of a day, and whether that day exists.
func Date(year, month, day int) (time.Time, bool) {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if year < 1800 || year > 9999 || t.Day() != day || int(t.Month()) != month {
		return time.Time{}, false
	}
	return t, true
}
