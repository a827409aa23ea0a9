package recordtest

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
)

var le = binary.LittleEndian

// A Signal is a channel of an EDF file, stored one count to the Unit.
type Signal struct {
	Name, Unit string
	PerRecord  int
	Counts     []int
}

// An EDF describes an EDF or BDF file that starts at 14:30:05 on 31 May 2024.
type EDF struct {
	BDF     bool
	Seconds float64 // in a record
	Signals []Signal
	// Kind is "", "C" or "D". The last two have Onsets, one per record.
	Kind   string
	Onsets []float64
}

// Bytes returns the file.
func (e EDF) Bytes() []byte {
	magic, letter, size, most := "0", "E", 2, 1<<15-1
	if e.BDF {
		magic, letter, size, most = "\xffBIOSEMI", "B", 3, 1<<23-1
	}
	signals, kind, records := e.Signals, "", len(e.Onsets)
	if e.Kind != "" {
		kind = letter + "DF+" + e.Kind
		signals = append(signals[:len(signals):len(signals)], Signal{Name: letter + "DF Annotations", PerRecord: 30})
	} else {
		records = len(signals[0].Counts) / signals[0].PerRecord
	}
	file := fmt.Appendf(nil, "%-8s%-80s%-80s31.05.2414.30.05%-8d%-44s%-8d%-8g%-4d", magic, "X F 02-MAR-"+Born+" "+Patient,
		"Startdate 31-MAY-2024 X X X", 256*(len(signals)+1), kind, records, e.Seconds, len(signals))
	for field, width := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, s := range signals {
			file = fmt.Appendf(file, "%-*v", width, []any{s.Name, "", s.Unit, -most - 1, most, -most - 1, most, "", s.PerRecord, ""}[field])
		}
	}
	for r := range records {
		for _, s := range e.Signals {
			for _, v := range s.Counts[r*s.PerRecord:][:s.PerRecord] {
				file = le.AppendUint32(file, uint32(v))[:len(file)+size]
			}
		}
		if e.Kind != "" {
			list := make([]byte, 30*size)
			copy(list, fmt.Sprintf("%+.6f\x14\x14\x00+0\x14%s\x14", e.Onsets[r], Patient))
			file = append(file, list...)
		}
	}
	return file
}

// Interleaved returns leads as 16-bit frames, as ISHNE and WFDB store them.
func Interleaved(leads [][]int) []byte {
	var data []byte
	for i := range leads[0] {
		for _, lead := range leads {
			data = le.AppendUint16(data, uint16(lead[i]))
		}
	}
	return data
}

// ISHNE returns a file of the leads II, III, aVR and so on, in microvolts, with
// the start of an [EDF].
func ISHNE(hz int, leads [][]int) []byte {
	const notes = "seen by " + Patient
	head := append(make([]byte, 522), notes...)
	put := func(at int, values ...int) {
		for i, v := range values {
			le.PutUint16(head[at+2*i:], uint16(v))
		}
	}
	copy(head, "ISHNE1.0")
	put(10, len(notes), 0, len(leads[0]), len(leads[0])>>16, 522, 0, len(head), 0)
	copy(head[68:], Patient)
	put(132, 2, 3, 1937, 31, 5, 2024, 1, 6, 2024, 14, 30, 5, len(leads))
	for i := range leads {
		put(158+2*i, 6+i)
		put(206+2*i, 1000)
	}
	put(272, hz)
	crc := 0xffff
	for _, b := range head[10:] {
		for bit := 7; bit >= 0; bit-- {
			crc = crc<<1&0xffff ^ (crc>>15^int(b)>>bit&1)*0x1021
		}
	}
	put(8, crc)
	return append(head, Interleaved(leads)...)
}

// ISHNEAnnotations returns a .ann file, with timeouts where beats are far apart.
func ISHNEAnnotations(hz int, beats []ecg.Beat) []byte {
	file := ISHNE(hz, [][]int{nil})
	copy(file, "ANN  1.0")
	at := beats[0].Sample / 2
	file = le.AppendUint32(file, uint32(at))
	for _, b := range beats {
		for ; b.Sample-at > 0xffff; at += 0xffff {
			file = append(file, '!', 0, 0xff, 0xff)
		}
		file, at = le.AppendUint16(append(file, byte(b.Label), 0), uint16(b.Sample-at)), b.Sample
	}
	return file
}

// Table returns head and then n rows, each on a line.
func Table(head string, n int, row func(i int) string) string {
	var text strings.Builder
	text.WriteString(head)
	for i := range n {
		text.WriteString(row(i) + "\n")
	}
	return text.String()
}

// Gzip compresses text.
func Gzip(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	Must(w.Write([]byte(text)))
	Must(0, w.Close())
	return out.String()
}

// Patched returns a copy of a file with text written at an offset.
func Patched(file []byte, at int, text string) []byte {
	file = bytes.Clone(file)
	copy(file[at:], text)
	return file
}
