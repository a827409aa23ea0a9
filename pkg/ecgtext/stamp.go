package ecgtext

import "bytes"

const day = 24 * 60 * 60

// A stamp is a date, a clock time or both.
type stamp struct {
	date    date
	seconds float64 // since midnight, or elapsed
	fields  int     // of the clock: 2 for "12:30.5", and 0 without one
	zone    int     // seconds ahead of UTC
	zoned   bool    // the zone is written
}

// merge takes the parts that another stamp has.
func (s *stamp) merge(other stamp) {
	if other.date.year != 0 {
		s.date = other.date
	}
	if other.fields > 0 {
		s.seconds, s.fields, s.zone, s.zoned = other.seconds, other.fields, other.zone, other.zoned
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

// pair reads exactly two digits.
func (c *cursor) pair() (v int, ok bool) {
	text := *c
	if len(text) < 2 || text[0]-'0' > 9 || text[1]-'0' > 9 {
		return 0, false
	}
	*c = text[2:]
	return 10*int(text[0]-'0') + int(text[1]-'0'), true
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
	s.zoned = c.skip('Z') || c.word("utc") || c.word("gmt")
	if ahead := c.skip('+'); ahead || c.skip('-') {
		hours, digits := c.digits()
		minutes := 0
		if digits > 2 {
			hours, minutes = hours/100, hours%100
		} else if c.skip(':') {
			minutes, _ = c.digits()
		}
		if s.zone, s.zoned = 60*(60*hours+minutes), true; !ahead {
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
