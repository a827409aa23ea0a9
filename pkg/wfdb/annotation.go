package wfdb

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Code is the type of an annotation, from 1 to 49.
type Code uint8

// symbols holds the mnemonic of each code; a space marks one that has none.
const symbols = ` NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r`

// Symbol returns the code's mnemonic, such as 'N', '+' or '[', or 0 if the
// standard assigns none.
func (c Code) Symbol() byte {
	if int(c) >= len(symbols) || symbols[c] == ' ' {
		return 0
	}
	return symbols[c]
}

// CodeOf returns the code with this mnemonic, or 0 if there is none.
func CodeOf(symbol byte) Code { return Code(max(0, strings.IndexByte(symbols, symbol))) }

// An Annotation is an entry of an annotation file.
type Annotation struct {
	Sample  int64
	Code    Code
	Subtype int8
	Chan    uint8
	Num     int8
	// Aux is free text of at most 255 bytes, such as the rhythm "(AFIB".
	Aux string
}

// The words of an annotation file that are not annotations.
const (
	codeNote = 22
	codeLast = 49
	codeSkip = 59
	codeNum  = 60
	codeSub  = 61
	codeChan = 62
	codeAux  = 63

	resolutionNote = "## time resolution: "
	maxStep        = 1<<10 - 1
)

// ErrTruncated is the error for an annotation file that lacks its end mark.
var ErrTruncated = errors.New("the annotation file is cut short")

// ReadAnnotations reads an MIT annotation file and returns its annotations in
// order of time. If the file states its own time resolution, times become
// samples at hz; otherwise, or if hz is 0, they stay as stored. With
// [ErrTruncated] it also returns what came before the cut.
func ReadAnnotations(r io.Reader, hz float64) ([]Annotation, error) {
	return readAnnotations(r, hz, hz)
}

// ReadAnnotations reads an annotation file of this record and gives its times
// as samples at hz. Unlike the function of the same name it is right for leads
// with several samples per frame, because stored times count frames.
func (h *Header) ReadAnnotations(r io.Reader, hz float64) ([]Annotation, error) {
	return readAnnotations(r, h.Hz, hz)
}

// ReadBeats is [ReadAnnotations] followed by [Beats].
func ReadBeats(r io.Reader, hz float64) ([]ecg.Beat, error) {
	annotations, err := ReadAnnotations(r, hz)
	return Beats(annotations), err
}

// Beats returns the annotations that mark beats. Flutter waves and artefacts
// are not beats.
func Beats(annotations []Annotation) []ecg.Beat {
	beats := make([]ecg.Beat, 0, len(annotations))
	for _, a := range annotations {
		if label := ecg.Label(a.Code.Symbol()); label.Class() != ecg.Unknown {
			beats = append(beats, ecg.Beat{Sample: a.Sample, Label: label})
		}
	}
	return beats
}

func readAnnotations(r io.Reader, tickHz, hz float64) ([]Annotation, error) {
	list, err := decodeAnnotations(bufio.NewReader(r))
	if err != nil && !errors.Is(err, ErrTruncated) {
		return nil, err
	}
	// Notes at time 0 that start with "## " are about the file.
	for defining := false; len(list) > 0 && list[0].Sample == 0 && list[0].Code == codeNote && list[0].Subtype == 0; list = list[1:] {
		note := list[0].Aux
		if rate, ok := strings.CutPrefix(note, resolutionNote); ok {
			var bad error
			if tickHz, bad = parseFloat(strings.TrimSpace(rate)); bad != nil || tickHz < 1e-3 {
				return nil, errors.New("the annotation file's time resolution is not a positive number")
			}
		} else if strings.HasPrefix(note, "## ") {
			defining = note == "## annotation type definitions"
		} else if !defining {
			break
		}
	}
	if hz > 0 && tickHz != hz {
		for i, a := range list {
			list[i].Sample = int64(max(-1<<62, min(1<<62, math.Round(float64(a.Sample)*hz/tickHz))))
		}
	}
	slices.SortStableFunc(list, func(a, b Annotation) int { return cmp.Compare(a.Sample, b.Sample) })
	return list, err
}

func decodeAnnotations(r *bufio.Reader) ([]Annotation, error) {
	var (
		list    []Annotation
		next    Annotation // the time, and the fields that carry over
		null    Annotation
		current = &null
		buffer  [maxStep + 1]byte
		err     error
	)
	take := func(n int) []byte {
		if _, err = io.ReadFull(r, buffer[:n]); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = ErrTruncated
		}
		return buffer[:n]
	}
	for err == nil {
		word := le.Uint16(take(2))
		if err != nil || word == 0 {
			break
		}
		switch code, value := word>>10, int(word&maxStep); {
		case code == 0:
			next.Sample += int64(value)
			current = &null
		case code <= codeLast:
			next.Sample, next.Code = next.Sample+int64(value), Code(code)
			list = append(list, next)
			current = &list[len(list)-1]
		case code == codeSkip:
			step := take(4)
			next.Sample += int64(int32(le.Uint16(step))<<16 | int32(le.Uint16(step[2:])))
		case code == codeNum:
			current.Num, next.Num = int8(value), int8(value)
		case code == codeSub:
			current.Subtype = int8(value)
		case code == codeChan:
			current.Chan, next.Chan = uint8(value), uint8(value)
		case code == codeAux && value <= math.MaxUint8:
			if text := take(value + value&1)[:value]; err == nil {
				current.Aux = strings.TrimRight(string(text), "\x00")
			}
		default:
			return nil, fmt.Errorf("not an MIT annotation file: the entry after annotation %d is of no known kind", len(list))
		}
	}
	return list, err
}
