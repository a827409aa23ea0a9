package wfdb

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

var (
	clockField = regexp.MustCompile(`^(?:(\d{1,2}):)?(\d{1,2}):(\d{1,2}(?:\.\d*)?)([AP]M)?$`)
	// These join "9:05:00 PM" into one field, and cut "2024-05-31T21:05:00" in two.
	halfDay  = strings.NewReplacer(" AM", "AM", " PM", "PM")
	isoStart = regexp.MustCompile(`(\d)T(\d)`)

	// dateLayouts starts with the standard one.
	dateLayouts = []string{"2/1/2006", "2.1.2006", "2-1-2006", "2006-1-2", "2006/1/2", "2006.1.2", "2-Jan-2006"}
)

// parseStart reads the time and date in either order.
func (h *Header) parseStart(fields []string) {
	fields = strings.Fields(isoStart.ReplaceAllString(halfDay.Replace(strings.ToUpper(strings.Join(fields, " "))), "$1 $2"))
	understood, standard := true, true
	for i, field := range fields[:min(2, len(fields))] {
		if m := clockField.FindStringSubmatch(field); m != nil {
			understood = h.setClock(m[1], m[2], m[3], m[4]) && understood
			standard = standard && i == 0 && m[4] == ""
		} else if strings.Trim(field, "0/") != "" {
			layout := h.setDate(field)
			understood = understood && layout != ""
			standard = standard && i == 1 && layout == dateLayouts[0]
		}
	}
	if !understood {
		h.flaws = append(h.flaws, source.OddStart)
	} else if !standard {
		h.flaws = append(h.flaws, "the start is not written as H:M:S D/M/YYYY, but was understood")
	}
}

// setClock takes two numbers for minutes and seconds, as WFDB does, unless AM
// or PM follows.
func (h *Header) setClock(hours, minutes, seconds, half string) bool {
	if hours == "" && half != "" {
		hours, minutes, seconds = minutes, seconds, ""
	}
	hour, _ := strconv.Atoi(hours)
	minute, _ := strconv.Atoi(minutes)
	second, _ := strconv.ParseFloat(seconds, 64)
	if half == "AM" && hour == 12 {
		hour = 0
	} else if half == "PM" && hour < 12 {
		hour += 12
	}
	return h.start.SetClock(hour, minute, second)
}

// setDate returns the layout of the date, or "" if it is none.
func (h *Header) setDate(field string) string {
	for _, layout := range dateLayouts {
		if t, err := time.Parse(layout, field); err == nil && h.start.SetDate(t.Year(), int(t.Month()), t.Day()) {
			return layout
		}
	}
	return ""
}
