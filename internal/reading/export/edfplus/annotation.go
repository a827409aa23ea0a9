package edfplus

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// maxTextBytes is half of what EDFlib keeps of a text. Every data record must have room for the longest.
const maxTextBytes = 256

// An Annotation marks a moment, if its span is empty, or else a stretch.
type Annotation struct {
	ecg.Span
	// Text that is longer than 256 bytes goes on in further annotations.
	Text string
}

// A list is an annotation in its stored form, which the standard calls a TAL.
type list struct {
	record int64
	bytes  []byte
}

// lists returns the stored annotations in order of time, each in the data record of its onset.
func (h Header) lists(annotations []Annotation) []list {
	annotations = slices.Clone(annotations)
	slices.SortStableFunc(annotations, func(a, b Annotation) int { return cmp.Compare(a.Start, b.Start) })
	all := make([]list, 0, len(annotations))
	var times []byte
	for _, a := range annotations {
		onset := h.microsAt(a.Start)
		if times = appendSeconds(append(times[:0], '+'), h.startMicros()+onset); a.End > a.Start {
			times = appendSeconds(append(times, 0x15), h.microsAt(a.End)-onset)
		}
		// The separators of a list are control characters.
		for text := strings.Map(func(c rune) rune { return max(c, ' ') }, a.Text); text != ""; {
			n := min(len(text), maxTextBytes)
			for n < len(text) && !utf8.RuneStart(text[n]) {
				n--
			}
			all = append(all, list{a.Start / h.PerRecord, slices.Concat(times, []byte("\x14"+text[:n]+"\x14\x00"))})
			text = text[n:]
		}
	}
	return all
}

// pack returns the room for lists that each data record needs. Where some crowd together it moves
// them to the records nearby, as the standard allows, so that one burst does not size the whole file.
func pack(lists []list, records int64) (room int) {
	var total int64
	for _, l := range lists {
		total, room = total+int64(len(l.bytes)), max(room, len(l.bytes))
	}
	// A record that has no room for the next list then holds more than its share, so all fit.
	room += int(total/records) + 1

	// No list may come so late that the records end before the lists do.
	record, free := records-1, room
	for i := len(lists) - 1; i >= 0; i-- {
		if free -= len(lists[i].bytes); free < 0 {
			record, free = record-1, room-len(lists[i].bytes)
		}
		lists[i].record = min(lists[i].record, record)
	}
	record, free = 0, room
	for i, l := range lists {
		if free -= len(l.bytes); free < 0 || l.record > record {
			record, free = max(record+1, l.record), room-len(l.bytes)
		}
		lists[i].record = record
	}
	return room
}

// appendOnset appends the list that starts a data record, and says when that begins.
func appendOnset(b []byte, micros int64) []byte {
	return append(appendSeconds(append(b, '+'), micros), 0x14, 0x14, 0)
}

// appendSeconds appends a time that is not negative, with the decimals that it needs.
func appendSeconds(b []byte, micros int64) []byte {
	if b = strconv.AppendInt(b, micros/micro, 10); micros%micro == 0 {
		return b
	}
	point := len(b)
	b = strconv.AppendInt(b, micro+micros%micro, 10)
	b[point] = '.'
	return bytes.TrimRight(b, "0")
}
