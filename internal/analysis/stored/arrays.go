package stored

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/family"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

var (
	vectorsLayout  = layout{"KBVECTR\n", 1}
	analysisLayout = layout{"KBANALY\n", 3}
)

const classes = len(ecg.Suggestion{})

// WriteVectors writes vectors.bin, and returns its checksum.
func WriteVectors(w io.Writer, v ecg.Vectors) (uint32, error) { return WriteLeading(w, v, v.Dim) }

// WriteLeading is WriteVectors for the first dim columns of v.
func WriteLeading(w io.Writer, v ecg.Vectors, dim int) (uint32, error) {
	e := newEncoder(w, vectorsLayout, v.Len(), dim)
	raw := make([]byte, 0, 4*(chunk+dim))
	for row := range v.Len() {
		if raw = appendFloats(raw, v.Row(row)[:dim]); len(raw) >= 4*chunk {
			e.write(raw)
			raw = raw[:0]
		}
	}
	e.write(raw)
	return e.finish()
}

// ReadVectors reads a vectors.bin of size bytes, and returns its checksum too.
func ReadVectors(r io.Reader, size int64) (ecg.Vectors, uint32, error) {
	d := newDecoder(r, size, vectorsLayout)
	rows, dim := d.Counts[0], d.Counts[1]
	v := ecg.Vectors{Dim: int(dim), Data: decode[float32](d, uint64(rows)*uint64(dim))}
	sum, err := d.finish()
	return v, sum, err
}

// ReadLeading fills the first dim columns of dst with what WriteLeading wrote.
func ReadLeading(dst ecg.Vectors, r io.Reader, dim int) error {
	d := newDecoder(r, RowOffset(dst.Len(), dim)+crc32.Size, vectorsLayout)
	if d.err == nil && (int(d.Counts[0]) != dst.Len() || int(d.Counts[1]) != dim) {
		return fmt.Errorf("it has %d rows of %d columns, not %d of %d", d.Counts[0], d.Counts[1], dst.Len(), dim)
	}
	step := max(chunk/dim, 1)
	buf := make([]byte, 4*step*dim)
	for first := 0; first < dst.Len() && d.err == nil; first += step {
		raw := buf[:4*min(step, dst.Len()-first)*dim]
		_, d.err = io.ReadFull(d.in, raw)
		for row := first; len(raw) > 0; row, raw = row+1, raw[4*dim:] {
			unpackFloats(dst.Row(row)[:dim], raw)
		}
	}
	_, err := d.finish()
	return err
}

// RowOffset returns where a row of dim columns starts in vectors.bin.
func RowOffset(row, dim int) int64 { return headBytes + 4*int64(row)*int64(dim) }

// ReadRows reads rows of dim columns from a vectors.bin opened at a RowOffset.
func ReadRows(r io.Reader, rows, dim int) (ecg.Vectors, error) {
	d := &decoder{in: r, left: 4 * int64(rows) * int64(dim)}
	data := decode[float32](d, uint64(rows)*uint64(dim))
	return ecg.Vectors{Dim: dim, Data: data}, d.err
}

// arrays is the content of analysis.bin.
type arrays struct {
	labels.Record
	evidence *episode.Evidence
}

func writeAnalysis(w io.Writer, r arrays) (uint32, error) {
	e := newEncoder(w, analysisLayout, len(r.Timeline.Beats), len(r.Keys), len(r.Masters), len(r.Suggestions))
	encode(e, r.Timeline.Beats)
	encode(e, convert[uint32](r.Keys))
	encode(e, convert[uint32](r.Masters))
	flat := make([]float32, 0, classes*len(r.Suggestions))
	for _, s := range r.Suggestions {
		flat = append(flat, s[:]...)
	}
	encode(e, flat)
	encode(e, []uint32{uint32(len(r.Artefacts)), uint32(len(r.Families))})
	encode(e, r.Artefacts)
	encode(e, r.Families)
	writeEvidence(e, r.evidence)
	return e.finish()
}

// readAnalysis returns a record that lacks only its vectors and the parts of
// the timeline that result.json holds.
func readAnalysis(in io.Reader, size int64) (arrays, uint32, error) {
	d := newDecoder(in, size, analysisLayout)
	var r arrays
	r.Timeline.Beats = decode[int64](d, uint64(d.Counts[0]))
	r.Keys = convert[int](decode[uint32](d, uint64(d.Counts[1])))
	r.Masters = convert[int](decode[uint32](d, uint64(d.Counts[2])))
	for s := range slices.Chunk(decode[float32](d, uint64(d.Counts[3])*uint64(classes)), classes) {
		r.Suggestions = append(r.Suggestions, ecg.Suggestion(s))
	}
	if d.Version > 1 {
		if counts := decode[uint32](d, 2); counts != nil {
			r.Artefacts, r.Families = orNil(decode[float32](d, uint64(counts[0]))), orNil(decode[uint8](d, uint64(counts[1])))
		}
	}
	if d.Version > 2 {
		r.evidence = readEvidence(d)
	}
	sum, err := d.finish()
	if err != nil {
		return r, 0, err
	}
	n := len(r.Timeline.Beats)
	named := func(beats []int) bool { return len(beats) == 0 && n == 0 || len(beats) > 0 && slices.Max(beats) < n }
	if !named(r.Keys) || !named(r.Masters) || n == 0 && r.evidence == nil ||
		r.Suggestions != nil && len(r.Suggestions) != n || r.Artefacts != nil && len(r.Artefacts) != n ||
		r.Families != nil && (len(r.Families) != n || slices.Min(r.Families) < 1 || slices.Max(r.Families) > family.Most) {
		return r, 0, errors.New("its lists do not fit its beats")
	}
	return r, sum, nil
}

func orNil[T any](list []T) []T {
	if len(list) == 0 {
		return nil
	}
	return list
}

func convert[To, From int | uint32](from []From) []To {
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}
