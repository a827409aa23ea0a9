package ishne

import (
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// blockFrames is the most that one Read decodes.
const blockFrames = 8192

// A Reader streams a recording. It is an [ecg.Reader] of all leads, or of
// those given to [Reader.Select]. A sample of -32768 is missing.
type Reader struct {
	header   *header
	data     source.Data
	warnings source.Warnings
	selected []int
	left     int64 // frames not read yet
	raw      []byte
}

// Open opens the ISHNE recording with this name.
func Open(fsys fs.FS, name string) (*Reader, error) {
	r := &Reader{}
	f, size, err := source.Open(fsys, name)
	if err == nil {
		defer f.Close()
		r.header, err = readHeader(f, size, &r.warnings)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r.data = source.Data{FS: fsys, Name: name, Offset: r.header.dataAt}
	r.raw = make([]byte, 2*len(r.header.leads)*blockFrames)
	return r, r.Select(source.All(len(r.header.leads)))
}

// ChannelHz returns the rate of a lead, which is that of all.
func (r *Reader) ChannelHz(int) float64 { return r.header.hz }

// Select restricts the reader to these leads, counted from 0, in this order,
// and takes it back to the first sample.
func (r *Reader) Select(leads []int) error {
	if err := source.CheckSelection(leads, len(r.header.leads)); err != nil {
		return fmt.Errorf("%s: %w", r.data.Name, err)
	}
	r.selected, r.left = slices.Clone(leads), r.header.frames
	return r.data.Close()
}

// Recording describes the selected leads.
func (r *Reader) Recording() ecg.Recording {
	rec := r.header.Recording("ishne", r.header.hz)
	rec.Samples = r.header.frames
	for _, c := range r.selected {
		rec.Leads = append(rec.Leads, r.header.leads[c])
	}
	return rec
}

// Warnings lists the flaws of the file.
func (r *Reader) Warnings() []string { return r.warnings.List() }

// Read implements [ecg.Reader].
func (r *Reader) Read(dst [][]float32) (int, error) {
	if r.left == 0 {
		return 0, io.EOF
	}
	n, width := int(min(int64(len(dst[0])), blockFrames, r.left)), 2*len(r.header.leads)
	if err := r.data.ReadFull(r.raw[:n*width]); err != nil {
		return 0, fmt.Errorf("%s: %w", r.data.Name, err)
	}
	for i, c := range r.selected {
		decode(dst[i][:n], r.raw[2*c:], width, r.header.scales[c])
	}
	r.left -= int64(n)
	return n, nil
}

func decode(dst []float32, src []byte, stride int, scale float64) {
	nan := float32(math.NaN())
	for i := range dst {
		v := int16(le.Uint16(src[i*stride : i*stride+2]))
		if dst[i] = float32(float64(v) * scale); v == math.MinInt16 {
			dst[i] = nan
		}
	}
}

// Close closes the file. Later reads give io.EOF.
func (r *Reader) Close() error {
	r.left = 0
	return r.data.Close()
}
