package pipeline

import (
	"cmp"
	"context"
	"io"

	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// locateAndCopy is Locate that stores the signal in w, if w is not nil. The copy keeps the
// samples of a fill, and is completed last, once it is known which leads are calibrated.
func locateAndCopy(ctx context.Context, signal ecg.Reader, w io.Writer, marked []int64, o Options) (Description, error) {
	if w == nil {
		return Locate(ctx, signal, marked, o)
	}
	t := &tee{Reader: signal, copy: trace.NewWriter(w, signal.Recording())}
	d, err := Locate(ctx, t, marked, o)
	if err != nil {
		return d, err
	}
	t.copy.SetLeads(d.leads)
	return d, t.copy.Close()
}

type tee struct {
	ecg.Reader
	copy *trace.Writer
	read [][]float32
}

func (t *tee) Read(dst [][]float32) (int, error) {
	n, err := t.Reader.Read(dst)
	t.read = t.read[:0]
	for _, lead := range dst {
		t.read = append(t.read, lead[:n])
	}
	return n, cmp.Or(t.copy.Write(t.read), err)
}
