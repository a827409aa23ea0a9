package trace

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Writer stores a recording. Samples that lie on the grid of a converter
// come back to within rounding error. Other voltages come back to within
// 0.5 µV, and samples of unknown scale to 16 bits of their local range.
// It codes on every core, and writes to w only within its methods.
type Writer struct {
	w   io.Writer
	rec ecg.Recording
	// quantisers are as the last block that was written left them.
	quantisers []quantiser
	filling    *batch
	coding     parallel.Queue[*batch]
	out        bytes.Buffer
	lengths    []byte
	err        error
}

var errClosed = errors.New("trace: the writer is closed")

// NewWriter returns a Writer to w. It ignores rec.Samples and counts for itself.
func NewWriter(w io.Writer, rec ecg.Recording) *Writer {
	rec.Samples = 0
	t := &Writer{w: w, rec: rec}
	for _, lead := range rec.Leads {
		t.quantisers = append(t.quantisers, quantiser{lead: lead})
	}
	t.out.Write(appendStamp(nil))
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
	if len(leads) != len(t.quantisers) {
		return fmt.Errorf("trace: got %d leads for a recording of %d", len(leads), len(t.quantisers))
	}
	for _, x := range leads {
		if len(x) != len(leads[0]) {
			return errors.New("trace: the leads differ in length")
		}
	}
	for at := 0; at < len(leads[0]) && t.err == nil; {
		if t.filling == nil {
			t.filling = newBatch(len(leads))
		}
		b, n := t.filling, 0
		for l, x := range leads {
			n = copy(b.samples[l][b.held:], x[at:])
		}
		at += n
		if b.held += n; b.held < len(b.samples[0]) {
			break
		}
		// Until a batch is written, nothing is known of the quantisers that the next will meet.
		if t.startBatch(); t.rec.Samples == 0 || t.coding.Full(4*len(leads)*b.held) {
			t.err = t.writeBatch()
		}
	}
	return t.err
}

// startBatch has the batch coded. The steps of the converters seldom change, so it takes
// those that were last seen, and does not wait for the batches before it.
func (t *Writer) startBatch() {
	t.filling.quantisers = append(t.filling.quantisers[:0], t.quantisers...)
	t.coding.Start(t.filling, (*batch).code)
	t.filling = nil
}

// writeBatch writes the oldest batch, which is then the one to fill.
func (t *Writer) writeBatch() error {
	b, err := t.coding.Take()
	if err == nil {
		b.correct(t.quantisers)
	}
	if err = cmp.Or(err, b.err); err != nil {
		return err
	}
	for _, k := range b.used() {
		t.out.Write(k.stored.Bytes())
		t.lengths = le.AppendUint32(t.lengths, uint32(k.stored.Len()))
		copy(t.quantisers, k.quantisers)
	}
	t.rec.Samples += int64(b.held)
	if b.held, t.filling = 0, b; t.out.Len() < 256<<10 {
		return nil
	}
	_, err = t.out.WriteTo(t.w)
	return err
}

// SetLeads replaces what the file will say of its leads, which are as many as before.
func (t *Writer) SetLeads(leads []ecg.Lead) { t.rec.Leads = leads }

// Close writes the last block and the index. It leaves the underlying writer open.
func (t *Writer) Close() error {
	if t.err == nil && t.filling != nil {
		t.startBatch()
	}
	for t.err == nil && t.coding.Len() > 0 {
		t.err = t.writeBatch()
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
