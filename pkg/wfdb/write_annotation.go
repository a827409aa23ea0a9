package wfdb

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// WriteBeats writes beats as an MIT annotation file. The label X becomes the
// artefact code '|', and a beat without a label becomes '?'.
func WriteBeats(w io.Writer, beats []ecg.Beat) error { return WriteBeatsAt(w, beats, 0) }

// WriteBeatsAt is [WriteBeats] for a file that states the rate of its sample
// numbers, unless hz is 0. WFDB programs need that to place the beats of a
// lead that has several samples per frame.
func WriteBeatsAt(w io.Writer, beats []ecg.Beat, hz float64) error {
	e := encoder{w: bufio.NewWriter(w)}
	if hz > 0 {
		e.put(Annotation{Code: codeNote, Aux: resolutionNote + strconv.FormatFloat(hz, 'f', -1, 64)})
		// A step back and an empty step forward close the preamble.
		e.skip(-1)
		e.word(0, 1)
	}
	for _, b := range beats {
		symbol := byte(cmp.Or(b.Label, '?'))
		if b.Label.Class() == ecg.X {
			symbol = '|'
		}
		e.put(Annotation{Sample: b.Sample, Code: CodeOf(symbol)})
	}
	return e.close()
}

// WriteAnnotations writes an MIT annotation file. WFDB programs expect the
// annotations in order of time.
func WriteAnnotations(w io.Writer, annotations []Annotation) error {
	e := encoder{w: bufio.NewWriter(w)}
	for _, a := range annotations {
		e.put(a)
	}
	return e.close()
}

// An encoder keeps its first error for close, as its bufio.Writer does.
type encoder struct {
	w    *bufio.Writer
	last Annotation
	err  error
}

// maxTime keeps the chain of steps to one annotation short.
const maxTime = 1 << 48

func (e *encoder) put(a Annotation) {
	if a.Code < 1 || a.Code > codeLast || len(a.Aux) > math.MaxUint8 || a.Sample < -maxTime || a.Sample > maxTime {
		e.err = cmp.Or(e.err, fmt.Errorf("the annotation at sample %d needs a code from 1 to %d, at most 255 bytes of text and a time within 2^48", a.Sample, codeLast))
		return
	}
	step := a.Sample - e.last.Sample
	for step < 0 || step > maxStep {
		part := max(math.MinInt32, min(math.MaxInt32, step))
		e.skip(int32(part))
		step -= part
	}
	e.word(int(a.Code), int(step))
	if a.Subtype != 0 {
		e.word(codeSub, int(a.Subtype)&maxStep)
	}
	if a.Chan != e.last.Chan {
		e.word(codeChan, int(a.Chan))
	}
	if a.Num != e.last.Num {
		e.word(codeNum, int(a.Num)&maxStep)
	}
	if a.Aux != "" {
		e.word(codeAux, len(a.Aux))
		e.write(append([]byte(a.Aux), 0)[:len(a.Aux)+len(a.Aux)&1])
	}
	e.last = a
}

func (e *encoder) skip(step int32) {
	e.word(codeSkip, 0)
	e.write(le.AppendUint16(le.AppendUint16(e.w.AvailableBuffer(), uint16(step>>16)), uint16(step)))
}

func (e *encoder) word(code, value int) {
	e.write(le.AppendUint16(e.w.AvailableBuffer(), uint16(code<<10|value)))
}

func (e *encoder) write(b []byte) {
	if e.err == nil {
		_, e.err = e.w.Write(b)
	}
}

func (e *encoder) close() error {
	if e.word(0, 0); e.err != nil {
		return e.err
	}
	return e.w.Flush()
}
