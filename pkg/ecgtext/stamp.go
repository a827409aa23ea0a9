package ecgtext

import (
	"bytes"
	"time"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

const day = 24 * 60 * 60

// A stamp is a date, a clock time or both.
type stamp struct {
	date    date
	seconds float64 // since midnight, or elapsed
	fields  int     // of the clock: 2 for "12:30.5", and 0 without one
	zone    int     // seconds ahead of UTC
}

// A date holds its numbers as written, because "01/02/2024" leaves open which
// is the month. The zero date is none.
type date struct {
	year, first, second int
	order               order
}

type order uint8

const (
	eitherFirst order = iota
	monthFirst
	dayFirst
)

// days returns the days that a date can mean.
func (d date) days() (days []time.Time) {
	if t, ok := source.Date(d.year, d.first, d.second); ok && d.order != dayFirst {
		days = append(days, t)
	}
	if t, ok := source.Date(d.year, d.second, d.first); ok && d.order != monthFirst && (d.first != d.second || days == nil) {
		days = append(days, t)
	}
	return days
}

// merge takes the parts that another stamp has.
func (s *stamp) merge(other stamp) {
	if other.date.year != 0 {
		s.date = other.date
	}
	if other.fields > 0 {
		s.seconds, s.fields = other.seconds, other.fields
	}
}

// A cursor reads a cell from left to right. Layouts of package time would
// need trying one by one, on every row.
type cursor []byte

func (c *cursor) skip(b byte) bool {
	if len(*c) == 0 || (*c)[0] != b {
		return false
	}
	*c = (*c)[1:]
	return true
}

func (c *cursor) word(w string) bool {
	if len(*c) < len(w) || !bytes.EqualFold((*c)[:len(w)], []byte(w)) {
		return false
	}
	*c = (*c)[len(w):]
	return true
}

// digits returns a number and how many digits it has.
func (c *cursor) digits() (v, n int) {
	text := *c
	for ; n < len(text) && n < 9 && text[n]-'0' <= 9; n++ {
		v = v*10 + int(text[n]-'0')
	}
	*c = text[n:]
	return v, n
}

var months = [...]string{"jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"}

// pair reads exactly two digits.
func (c *cursor) pair() (v int, ok bool) {
	text := *c
	if len(text) < 2 || text[0]-'0' > 9 || text[1]-'0' > 9 {
		return 0, false
	}
	*c = text[2:]
	return 10*int(text[0]-'0') + int(text[1]-'0'), true
}

// packedDate reads 20240531.
func (c *cursor) packedDate() (date, bool) {
	rest := *c
	var field [4]int
	for i := range field {
		field[i], _ = rest.pair()
	}
	d := date{100*field[0] + field[1], field[2], field[3], monthFirst}
	if d.year < 1980 || d.year > 2099 || d.first < 1 || d.first > 12 || d.second < 1 || d.second > 31 {
		return date{}, false
	}
	*c = rest
	return d, true
}

// date reads 2024-05-31, 31.05.2024, 5/31/24 or 31-May-2024, and the like.
func (c *cursor) date() (d date, ok bool) {
	rest := *c
	a, aDigits := rest.digits()
	if aDigits >= len("20240531") {
		return c.packedDate()
	}
	if aDigits == 0 || len(rest) == 0 {
		return d, false
	}
	mark := rest[0]
	if mark != '-' && mark != '/' && mark != '.' && mark != ' ' {
		return d, false
	}
	rest = rest[1:]
	b, bDigits := rest.digits()
	for i := 0; bDigits == 0 && b == 0 && i < len(months); i++ {
		if rest.word(months[i]) {
			b, d.order = i+1, dayFirst
		}
	}
	if b == 0 || bDigits > 2 || mark == ' ' && bDigits > 0 || !rest.skip(mark) {
		return d, false
	}
	z, zDigits := rest.digits()
	switch {
	case aDigits == 4 && zDigits > 0 && zDigits <= 2:
		d = date{a, b, z, monthFirst}
	case aDigits <= 2 && (zDigits == 2 || zDigits == 4):
		if d.year, d.first, d.second = z, a, b; zDigits == 2 {
			d.year += 2000
		}
		if mark == '.' {
			d.order = dayFirst
		}
	default:
		return d, false
	}
	*c = rest
	return d, true
}

var tenths = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9}

// clock reads [[days:]hours:]minutes:seconds[.fraction], or H:M:S:milliseconds.
func (c *cursor) clock(s *stamp) bool {
	var field [4]int
	n, digits := 0, 0
	for n == 0 || n < len(field) && c.skip(':') {
		if field[n], digits = c.digits(); digits == 0 {
			return false
		}
		n++
	}
	fraction, fractional := 0.0, c.skip('.') || c.skip(',')
	if fractional {
		v, places := c.digits()
		fraction = float64(v) / tenths[places]
		c.digits() // below a nanosecond
	}
	switch {
	case n == 1:
		return false
	case n == 4 && !fractional:
		n, fraction = 3, float64(field[3])/tenths[max(3, digits)]
	case n == 4:
		n, field = 3, [4]int{24*field[0] + field[1], field[2], field[3]}
	case n == 2 && s.date.year != 0 && !fractional:
		n = 3 // hours and minutes
	}
	whole := 0
	for _, v := range field[:n] {
		whole = 60*whole + v
	}
	s.seconds, s.fields = float64(whole)+fraction, n
	return true
}

// bareClock reads a clock without colons, which only a date before it shows to
// be one: 143005, 14-30-05 or 14.30.05, and a fraction.
func (c *cursor) bareClock(s *stamp) bool {
	rest, whole := *c, 0
	for _, limit := range [...]int{24, 60, 60} {
		v, ok := rest.pair()
		if !ok || v >= limit {
			return false
		}
		whole = 60*whole + v
		_ = rest.skip('.') || rest.skip(',') || rest.skip('-')
	}
	fraction, places := rest.digits()
	s.seconds, s.fields, *c = float64(whole)+float64(fraction)/tenths[places], 3, rest
	return true
}

// suffix reads what may follow a clock: AM or PM, a zone, or the date.
func (c *cursor) suffix(s *stamp) {
	c.skip(' ')
	if pm := c.word("pm"); pm || c.word("am") {
		if s.seconds >= day/2 {
			s.seconds -= day / 2
		}
		if pm {
			s.seconds += day / 2
		}
		c.skip(' ')
	}
	_ = c.skip('Z') || c.word("utc") || c.word("gmt")
	if ahead := c.skip('+'); ahead || c.skip('-') {
		hours, digits := c.digits()
		minutes := 0
		if digits > 2 {
			hours, minutes = hours/100, hours%100
		} else if c.skip(':') {
			minutes, _ = c.digits()
		}
		if s.zone = 60 * (60*hours + minutes); !ahead {
			s.zone = -s.zone
		}
	} else if d, ok := c.date(); ok {
		s.date = d
	}
	// The name of a zone, such as CEST, says nothing that a wall clock needs.
	for len(*c) > 0 && len(*c) <= len(" CEST") && ((*c)[0]-'A' < 26 || (*c)[0] == ' ') {
		*c = (*c)[1:]
	}
}

func parseStamp(cell []byte) (s stamp, ok bool) {
	c := cursor(cell)
	c.skip('\'')
	c.skip('[')
	elapsedDays := 0
	if s.date, ok = c.date(); ok {
		for len(c) > 0 && (c[0] == 'T' || c[0] == ' ' || c[0] == '_' || c[0] == ',' || c[0] == '-') {
			c = c[1:]
		}
		if len(c) == 0 {
			return s, true
		}
	} else {
		s.date = date{}
		rest := c // pandas writes "0 days 00:00:00.004"
		if v, n := rest.digits(); n > 0 && rest.skip(' ') && (rest.word("days") || rest.word("day")) {
			rest.skip(',')
			rest.skip(' ')
			elapsedDays, c = v, rest
		}
	}
	if (s.date.year == 0 || !c.bareClock(&s)) && !c.clock(&s) {
		return s, false
	}
	if len(c) > 0 {
		c.suffix(&s)
		c.skip(']')
		c.skip('\'')
	}
	s.seconds += float64(elapsedDays * day)
	return s, len(c) == 0
}
