package pipeline

import (
	"cmp"
	"errors"
	"io"

	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// copying returns a reader that stores what passes through it in w, if w is not nil.
func copying(r ecg.Reader, w io.Writer) ecg.Reader {
	if w == nil {
		return r
	}
	return &tee{Reader: r, copy: trace.NewWriter(w, r.Recording())}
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
	copyErr := t.copy.Write(t.read)
	if copyErr == nil && errors.Is(err, io.EOF) {
		copyErr = t.copy.Close()
	}
	return n, cmp.Or(copyErr, err)
}
