// Package delimited reads tables of text as devices and spreadsheets save
// them: compressed or not, in any common encoding, with any usual separator,
// line ending, quotes and decimal mark.
//
// It differs from encoding/csv in that it finds those things out by itself,
// never fails on a stray quote, and does not allocate for each row.
package delimited

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrNotText is the error for content that is not text.
var ErrNotText = errors.New("not a text file")

// ErrDamaged is the error at the point from which compressed text cannot be
// read, although its file can.
var ErrDamaged = errors.New("the gzip compression is cut short or damaged; copy the file again")

// An unzipper tells the faults of a gzip stream from those of its source.
type unzipper struct {
	source watched
	zip    *gzip.Reader
}

type watched struct {
	io.Reader
	failed bool
}

func (w *watched) Read(p []byte) (int, error) {
	n, err := w.Reader.Read(p)
	w.failed = w.failed || err != nil && !errors.Is(err, io.EOF)
	return n, err
}

func (u *unzipper) Read(p []byte) (n int, err error) {
	if u.zip == nil {
		u.zip, err = gzip.NewReader(&u.source)
	}
	if err == nil {
		n, err = u.zip.Read(p)
	}
	if err != nil && !errors.Is(err, io.EOF) && !u.source.failed {
		err = ErrDamaged
	}
	return n, err
}

// decode undoes gzip, UTF-16 and UTF-32. Other encodings agree with ASCII on
// digits and separators, so they are left for Text.
func decode(r io.Reader) (io.Reader, error) {
	in, head, err := peek(r)
	if err == nil && bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		in, head, err = peek(&unzipper{source: watched{Reader: in}})
	}
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")) {
		return nil, fmt.Errorf("%w but a workbook or zip archive; save the table as CSV", ErrNotText)
	}
	if wide := wideEncoding(head); wide != nil {
		if in, head, err = peek(wide.NewDecoder().Reader(in)); err != nil {
			return nil, err
		}
	}
	controls := 0
	for _, c := range bytes.TrimRight(head, "\x00\x1a") {
		if c < '\t' || c > '\r' && c < ' ' {
			controls++
		}
	}
	if controls > len(head)/50 {
		return nil, ErrNotText
	}
	return in, nil
}

func peek(r io.Reader) (*bufio.Reader, []byte, error) {
	in := bufio.NewReader(r)
	head, err := in.Peek(512)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return in, head, err
}

// wideEncoding goes by the byte-order mark, or else by where the zeros fall.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[1] > len(head)/4 && zeros[0] <= len(head)/64:
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case zeros[0] > len(head)/4 && zeros[1] <= len(head)/64:
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	}
	return nil
}

// Text returns a cell as a printable string without space around it. What is
// not UTF-8 is read as Windows-1252.
func Text(cell []byte) string {
	if !utf8.Valid(cell) {
		// The micro sign of the DOS code pages would read as a ligature.
		cell = bytes.ReplaceAll(cell, []byte("\xe6V"), []byte("\xb5V"))
		cell, _ = charmap.Windows1252.NewDecoder().Bytes(cell) // it maps every byte
	}
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return -1
		}
		return r
	}, string(cell)))
}
