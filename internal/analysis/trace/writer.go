package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/flate"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Writer stores a recording. Samples that lie on the grid of a converter
// come back to within rounding error. Other voltages come back to within
// 0.5 µV, and samples of unknown scale to 16 bits of their local range.
type Writer struct {
	w          io.Writer
	rec        ecg.Recording
	quantisers []quantiser
	pending    [][]float32
	held       int
	levels     []byte
	out        bytes.Buffer
	deflate    *flate.Writer
	lengths    []byte
	err        error
}

var errClosed = errors.New("trace: the writer is closed")

// NewWriter returns a Writer to w. It ignores rec.Samples and counts for itself.
func NewWriter(w io.Writer, rec ecg.Recording) *Writer {
	rec.Samples = 0
	t := &Writer{w: w, rec: rec, pending: ecg.NewBuffer(len(rec.Leads), blockSamples)}
	for _, lead := range rec.Leads {
		t.quantisers = append(t.quantisers, quantiser{lead: lead})
	}
	t.out.Write(appendStamp(nil))
	// Differences of an ECG hardly repeat, so a search for matches gains nothing.
	t.deflate, t.err = flate.NewWriter(&t.out, flate.HuffmanOnly)
	if len(rec.Leads) == 0 {
		t.err = errors.New("trace: the recording has no lead")
	}
	return t
}

// Write appends samples: one slice a lead, all of one length, with NaN for
// what is missing. The file does not depend on how the samples are divided
// among calls.
func (t *Writer) Write(leads [][]float32) error {
	if t.err != nil {
		return t.err
	}
	if len(leads) != len(t.pending) {
		return fmt.Errorf("trace: got %d leads for a recording of %d", len(leads), len(t.pending))
	}
	for _, x := range leads {
		if len(x) != len(leads[0]) {
			return errors.New("trace: the leads differ in length")
		}
	}
	for at := 0; at < len(leads[0]) && t.err == nil; {
		n := 0
		for l, x := range leads {
			n = copy(t.pending[l][t.held:], x[at:])
		}
		at += n
		if t.held += n; t.held == blockSamples {
			t.err = t.writeBlock()
		}
	}
	return t.err
}

func (t *Writer) writeBlock() error {
	start := t.out.Len()
	t.deflate.Reset(&t.out)
	t.levels = t.levels[:0]
	for l, x := range t.pending {
		t.levels = t.quantisers[l].appendBlock(t.levels, x[:t.held])
	}
	if _, err := t.deflate.Write(t.levels); err != nil {
		return err
	}
	if err := t.deflate.Close(); err != nil {
		return err
	}
	t.out.Write(le.AppendUint32(t.out.AvailableBuffer(), checksum(t.out.Bytes()[start:])))
	t.lengths = le.AppendUint32(t.lengths, uint32(t.out.Len()-start))
	t.rec.Samples += int64(t.held)
	t.held = 0
	if t.out.Len() < 256<<10 {
		return nil
	}
	_, err := t.out.WriteTo(t.w)
	return err
}

// SetLeads replaces what the file will say of its leads, which are as many as before.
func (t *Writer) SetLeads(leads []ecg.Lead) { t.rec.Leads = leads }

// Close writes the last block and the index. It leaves the underlying writer open.
func (t *Writer) Close() error {
	if t.err == nil && t.held > 0 {
		t.err = t.writeBlock()
	}
	if t.err != nil {
		return t.err
	}
	t.err = errClosed
	r := t.rec
	head, err := json.Marshal(header{r.Format, r.Hz, r.Samples, r.Leads, r.Start, r.HasClock, r.HasDate})
	if err != nil {
		return fmt.Errorf("trace: %w", err)
	}
	index := append(append(le.AppendUint32(nil, uint32(len(head))), head...), t.lengths...)
	t.out.Write(index)
	t.out.Write(appendStamp(le.AppendUint32(le.AppendUint32(nil, uint32(len(index))), checksum(index))))
	_, err = t.out.WriteTo(t.w)
	return err
}
