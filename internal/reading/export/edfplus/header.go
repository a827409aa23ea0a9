package edfplus

import (
	"fmt"
	"math"
	"strings"
	"time"
)

// AnnotationsLabel is the label that no other signal may have.
const AnnotationsLabel = "EDF Annotations"

// A Header describes a file. The fields about the patient are always X, for unknown.
type Header struct {
	Layout
	Signals []Signal
	// Start is the clock at sample 0. Its date is stated if HasDate is true and CanState allows it.
	Start   time.Time
	HasDate bool
	// Equipment is one word, and Remark any that follow it.
	Equipment, Remark string
}

// CanState reports whether the header's two digits for the year can tell this date.
func CanState(date time.Time) bool { return date.Year() >= 1985 && date.Year() <= 2084 }

// encode returns the header of a file with so many bytes of annotations in each data record.
func (h Header) encode(annotationBytes int) (head []byte, err error) {
	put := func(width int, value any) {
		text := fmt.Sprint(value)
		if len(text) > width || strings.ContainsFunc(text, func(c rune) bool { return c < ' ' || c > '~' }) {
			err = fmt.Errorf("%q is not the %d or fewer ASCII characters that its field of an EDF+ header takes", text, width)
		}
		head = fmt.Appendf(head, "%-*s", width, text)
	}
	longDate, shortDate := "X", "01.01.85"
	if h.HasDate && CanState(h.Start) {
		longDate, shortDate = strings.ToUpper(h.Start.Format("02-Jan-2006")), h.Start.Format("02.01.06")
	}
	put(fieldBytes, 0)
	put(80, "X X X X")
	put(80, fmt.Sprintf("Startdate %s X X %s %s", longDate, h.Equipment, h.Remark))
	put(fieldBytes, shortDate)
	put(fieldBytes, h.Start.Format("15.04.05"))
	put(fieldBytes, 256*(len(h.Signals)+2))
	put(44, "EDF+C")
	put(fieldBytes, h.Records())
	put(fieldBytes, string(appendSeconds(nil, h.micros)))
	put(4, len(h.Signals)+1)

	var rows [][]any
	for _, s := range h.Signals {
		rows = append(rows, []any{s.Label, "", s.Unit, physical(int64(s.Min)+s.Offset, s.Gain), physical(int64(s.Max)+s.Offset, s.Gain), s.Min, s.Max, "", h.PerRecord, ""})
	}
	rows = append(rows, []any{AnnotationsLabel, "", "", -1, 1, math.MinInt16, math.MaxInt16, "", annotationBytes / 2, ""})
	for field, width := range []int{LabelBytes, 80, fieldBytes, fieldBytes, fieldBytes, fieldBytes, fieldBytes, 80, fieldBytes, 32} {
		for _, row := range rows {
			put(width, row[field])
		}
	}
	return head, err
}

// startMicros returns the part of the start that the header's whole seconds leave out.
func (h Header) startMicros() int64 { return int64(h.Start.Nanosecond() / 1000) }
