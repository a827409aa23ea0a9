package ecgtext

import (
	"time"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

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

// month reads a month's English name, or its first three letters, and returns
// its number or 0.
func (c *cursor) month() int {
	for m := time.January; m <= time.December; m++ {
		if name := m.String(); c.word(name) || c.word(name[:3]) {
			return int(m)
		}
	}
	return 0
}

// wordyDate reads May 31, 2024.
func (c *cursor) wordyDate() (date, bool) {
	rest := *c
	d := date{first: rest.month(), order: monthFirst}
	if d.first == 0 || !rest.skip(' ') {
		return date{}, false
	}
	var dayDigits, yearDigits int
	d.second, dayDigits = rest.digits()
	rest.skip(',')
	rest.skip(' ')
	if d.year, yearDigits = rest.digits(); dayDigits == 0 || dayDigits > 2 || yearDigits != 4 {
		return date{}, false
	}
	*c = rest
	return d, true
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

// date reads 2024-05-31, 31.05.2024, 5/31/24, 31-May-2024 or May 31, 2024, and the like.
func (c *cursor) date() (d date, ok bool) {
	rest := *c
	a, aDigits := rest.digits()
	if aDigits >= len("20240531") {
		return c.packedDate()
	}
	if len(rest) == 0 {
		return d, false
	}
	if aDigits == 0 {
		return c.wordyDate()
	}
	mark := rest[0]
	if mark != '-' && mark != '/' && mark != '.' && mark != ' ' {
		return d, false
	}
	rest = rest[1:]
	b, bDigits := rest.digits()
	if bDigits == 0 {
		b, d.order = rest.month(), dayFirst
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
