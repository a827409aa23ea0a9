package edf

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

var threeNumbers = regexp.MustCompile(`^(\d{1,2})\D+(\d{1,2})\D+(\d{1,2})$`)

func triple(field []byte) (a, b, c int) {
	m := threeNumbers.FindStringSubmatch(text(field))
	if m == nil {
		return -1, -1, -1
	}
	a, _ = strconv.Atoi(m[1])
	b, _ = strconv.Atoi(m[2])
	c, _ = strconv.Atoi(m[3])
	return a, b, c
}

// parseStart prefers the date of EDF+, which has four digits for the year.
func parseStart(head []byte, warnings *source.Warnings) source.Start {
	var start source.Start
	day, month, year := triple(head[168:176])
	if year += 1900; year < 1985 {
		year += 100
	}
	withheld := false
	if words := strings.Fields(text(head[88:168])); len(words) > 1 && words[0] == "Startdate" {
		if date, err := time.Parse("2-Jan-2006", words[1]); err == nil {
			year, month, day = date.Year(), int(date.Month()), date.Day()
		}
		withheld = words[1] == "X"
	}
	hour, minute, second := triple(head[176:184])
	dateKnown, clockKnown := withheld || start.SetDate(year, month, day), start.SetClock(hour, minute, float64(second))
	if !dateKnown || !clockKnown {
		warnings.Addf(source.OddStart)
	}
	return start
}

// onset returns the second at which a data record starts, or NaN.
func (h *header) onset(record []byte) float64 {
	list := record[h.clock.at:][:h.clock.perRecord*h.sampleBytes]
	end := bytes.IndexAny(list, "\x14\x15")
	if end < 0 {
		return math.NaN()
	}
	return number(list[:end])
}

// place decides how many missing samples come before the record just read.
func (r *Reader) place() error {
	h := r.header
	if h.clock == nil {
		return nil
	}
	onset, expected := h.onset(r.record)-r.firstOnset, r.nextOnset
	if math.IsNaN(onset) {
		if onset = expected; h.gaps {
			r.warnings.Addf("some data records do not say when they start, and are taken to follow the one before")
		}
	}
	r.nextOnset = onset + h.seconds
	hz := h.hz(r.perRecord)
	// Writers round onsets, often to the millisecond.
	switch jump := onset - expected; {
	case math.Abs(jump) < max(0.5/hz, 0.0015):
	case !h.gaps:
		r.warnings.Addf("the times of the data records jump although the file is marked continuous; they are ignored (mark it +D to keep the gaps)")
	case jump < 0:
		r.warnings.Addf("some data records overlap in time, and are read one after the other")
	default:
		if err := source.CheckLength(max(onset, float64(r.position)/hz+jump)+h.seconds, 1); err != nil {
			return err
		}
		// Going by the onset keeps rounding from adding up over many gaps.
		if r.gap = int64(math.Round(onset*hz)) - r.position; r.gap <= 0 {
			r.gap = int64(math.Round(jump * hz))
		}
	}
	return nil
}
