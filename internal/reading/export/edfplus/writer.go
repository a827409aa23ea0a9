package edfplus

import (
	"encoding/binary"
	"io"
)

// A Writer streams the data records of one file.
type Writer struct {
	w      io.Writer
	header Header
	lists  []list // those not written yet
	next   int64  // the number of the next data record
	record []byte
}

// NewWriter writes the header. The file is whole once Write has been given h.Records data records.
func NewWriter(w io.Writer, h Header, annotations []Annotation) (*Writer, error) {
	lists := h.lists(annotations)
	// No onset is longer than one after the end with all of its decimals.
	size := len(appendOnset(nil, (h.Records()*h.micros/micro+1)*micro+1)) + pack(lists, h.Records())
	size += size % 2
	head, err := h.encode(size)
	if err != nil {
		return nil, err
	}
	_, err = w.Write(head)
	return &Writer{w: w, header: h, lists: lists, record: make([]byte, 2*len(h.Signals)*int(h.PerRecord)+size)}, err
}

// Write appends a whole number of data records, given as one slice for each signal.
func (w *Writer) Write(signals [][]int16) error {
	h := &w.header
	for at, n := 0, int(h.PerRecord); at < len(signals[0]); at, w.next = at+n, w.next+1 {
		b := w.record[:0]
		for _, x := range signals {
			for _, v := range x[at : at+n] {
				b = binary.LittleEndian.AppendUint16(b, uint16(v))
			}
		}
		b = appendOnset(b, h.startMicros()+w.next*h.micros)
		for ; len(w.lists) > 0 && w.lists[0].record == w.next; w.lists = w.lists[1:] {
			b = append(b, w.lists[0].bytes...)
		}
		clear(w.record[len(b):])
		if _, err := w.w.Write(w.record); err != nil {
			return err
		}
	}
	return nil
}
