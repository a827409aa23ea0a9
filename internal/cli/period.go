package cli

import (
	"errors"
	"strings"
	"time"
)

// A period is a flag's duration, which is not negative and may be given in days.
type period time.Duration

func (p *period) Set(text string) error {
	unit := time.Duration(1)
	if days, ok := strings.CutSuffix(text, "d"); ok && strings.Trim(days, ".0123456789") == "" {
		text, unit = days+"h", 24
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 || d*unit/unit != d {
		return errors.New("give a number and a unit, as in 90m, 12h or 30d")
	}
	*p = period(d * unit)
	return nil
}

func (p *period) String() string {
	if *p == 0 {
		return "0"
	}
	return time.Duration(*p).String()
}

func (*period) Type() string { return "duration" }
