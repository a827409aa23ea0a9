package cli

import (
	"testing"
	"time"
)

func TestAPeriodMayBeInDays(t *testing.T) {
	const refused = -1
	for text, want := range map[string]time.Duration{
		"30d": 720 * time.Hour, "1.5d": 36 * time.Hour, "90m": 90 * time.Minute, "0": 0,
		"30": refused, "d": refused, "-1h": refused, "-1d": refused, "1h2d": refused, "200000d": refused,
	} {
		got := period(refused)
		if err := got.Set(text); time.Duration(got) != want || (err != nil) != (want == refused) {
			t.Errorf("%s: got %v and %v", text, time.Duration(got), err)
		}
	}
}
