package result

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

const (
	vectorsMagic  = "KBVECTR\n"
	analysisMagic = "KBANALY\n"
	classes       = len(ecg.Suggestion{})
)

// WriteVectors writes vectors.bin.
func WriteVectors(w io.Writer, v ecg.Vectors) error {
	e := newEncoder(w, vectorsMagic, v.Len(), v.Dim)
	encode(e, v.Data)
	_, err := e.finish()
	return err
}

// ReadVectors reads a vectors.bin of size bytes, and returns its checksum too.
func ReadVectors(r io.Reader, size int64) (ecg.Vectors, uint32, error) {
	d := newDecoder(r, size, vectorsMagic)
	rows, dim := d.Counts[0], d.Counts[1]
	v := ecg.Vectors{Dim: int(dim), Data: decode[float32](d, uint64(rows)*uint64(dim))}
	sum, err := d.finish()
	return v, sum, err
}

// RowOffset returns where a row of dim columns starts in vectors.bin.
func RowOffset(row, dim int) int64 { return headBytes + 4*int64(row)*int64(dim) }

// ReadRows reads rows of dim columns from a vectors.bin opened at a RowOffset.
func ReadRows(r io.Reader, rows, dim int) (ecg.Vectors, error) {
	d := &decoder{in: r, left: 4 * int64(rows) * int64(dim)}
	data := decode[float32](d, uint64(rows)*uint64(dim))
	return ecg.Vectors{Dim: dim, Data: data}, d.err
}

func writeAnalysis(w io.Writer, r labels.Record) (uint32, error) {
	e := newEncoder(w, analysisMagic, len(r.Timeline.Beats), len(r.Keys), len(r.Masters), len(r.Suggestions))
	encode(e, r.Timeline.Beats)
	encode(e, convert[uint32](r.Keys))
	encode(e, convert[uint32](r.Masters))
	flat := make([]float32, 0, classes*len(r.Suggestions))
	for _, s := range r.Suggestions {
		flat = append(flat, s[:]...)
	}
	encode(e, flat)
	return e.finish()
}

// readAnalysis returns a record that lacks only its vectors and the parts of
// the timeline that result.json holds.
func readAnalysis(in io.Reader, size int64) (labels.Record, uint32, error) {
	d := newDecoder(in, size, analysisMagic)
	var r labels.Record
	r.Timeline.Beats = decode[int64](d, uint64(d.Counts[0]))
	r.Keys = convert[int](decode[uint32](d, uint64(d.Counts[1])))
	r.Masters = convert[int](decode[uint32](d, uint64(d.Counts[2])))
	for s := range slices.Chunk(decode[float32](d, uint64(d.Counts[3])*uint64(classes)), classes) {
		r.Suggestions = append(r.Suggestions, ecg.Suggestion(s))
	}
	sum, err := d.finish()
	if err != nil {
		return r, 0, err
	}
	n := len(r.Timeline.Beats)
	if len(r.Keys) == 0 || len(r.Masters) == 0 || slices.Max(r.Keys) >= n || slices.Max(r.Masters) >= n ||
		r.Suggestions != nil && len(r.Suggestions) != n {
		return r, 0, errors.New("its lists do not fit its beats")
	}
	return r, sum, nil
}

func convert[To, From int | uint32](from []From) []To {
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}

// loadRecord reads the analysis that m describes.
func loadRecord(dir string, m Meta) (labels.Record, error) {
	r, err := loadBinary(filepath.Join(dir, AnalysisFile), m.Checksums.Analysis, readAnalysis)
	if err != nil {
		return r, err
	}
	r.Timeline.Hz, r.Timeline.Samples, r.Timeline.Gaps = m.Recording.Hz, m.Recording.Samples, m.Gaps
	file := filepath.Join(dir, VectorsFile)
	if r.Vectors, err = loadBinary(file, m.Checksums.Vectors, ReadVectors); err != nil {
		return r, err
	}
	if r.Vectors.Len() != len(r.Timeline.Beats) {
		return r, damaged(file, fmt.Errorf("it has %d rows for %d beats", r.Vectors.Len(), len(r.Timeline.Beats)))
	}
	return r, nil
}

func loadBinary[T any](file string, want uint32, read func(io.Reader, int64) (T, uint32, error)) (T, error) {
	var value T
	f, size, err := openSized(file)
	if err != nil {
		return value, damaged(file, err)
	}
	defer f.Close()
	value, sum, err := read(f, size)
	if newer := errNewer(0); errors.As(err, &newer) {
		return value, tooNew(file, int(newer))
	}
	if err == nil && sum != want {
		err = errors.New("it belongs to another run than " + MetaFile)
	}
	if err != nil {
		return value, damaged(file, err)
	}
	return value, nil
}

func openSized(file string) (*os.File, int64, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, 0, err
	}
	info, err := f.Stat()
	if err != nil {
		return nil, 0, errors.Join(err, f.Close())
	}
	return f, info.Size(), nil
}
