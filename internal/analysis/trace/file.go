package trace

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/flate"

	"github.com/keybeat/keybeat/internal/version"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// ErrDamaged is wrapped by every error that comes from the content of a file
// rather than from reading it.
var ErrDamaged = errors.New("the copy of the signal is damaged")

func damaged(why string, args ...any) error {
	return fmt.Errorf("%w (%s); copy the result folder again or run the record again", ErrDamaged, fmt.Sprintf(why, args...))
}

// A File is a stored recording. It is safe for concurrent use.
type File struct {
	r   io.ReaderAt
	rec ecg.Recording
	// offsets has the start of each block, and then the end of the last.
	offsets []int64
}

// tailBytes is what Open reads first: enough for the index of four days.
const tailBytes = 64 << 10

// Open reads the index of a file of size bytes, in one call to r or two.
func Open(r io.ReaderAt, size int64) (*File, error) {
	if size < int64(stampBytes+trailerBytes) {
		return nil, damaged("it has only %d bytes", size)
	}
	tail, err := readAt(r, max(0, size-tailBytes), size)
	if err != nil {
		return nil, err
	}
	tail, trailer := tail[:len(tail)-trailerBytes], tail[len(tail)-trailerBytes:]
	if string(trailer[8:8+len(magic)]) != magic {
		return nil, damaged("its end is missing")
	}
	if v := le.Uint32(trailer[8+len(magic):]); v > formatVersion {
		return nil, version.NewerFormat{Found: int(v), Known: formatVersion}
	}
	length := int64(le.Uint32(trailer))
	indexAt := size - int64(trailerBytes) - length
	if length < 4 || indexAt < int64(stampBytes) {
		return nil, damaged("the index does not fit")
	}
	if length > int64(len(tail)) {
		if tail, err = readAt(r, indexAt, indexAt+length); err != nil {
			return nil, err
		}
	}
	index := tail[int64(len(tail))-length:]
	if checksum(index) != le.Uint32(trailer[4:]) {
		return nil, damaged("the index fails its checksum")
	}
	f := &File{r: r}
	if !f.parseIndex(index) || f.offsets[len(f.offsets)-1] != indexAt {
		return nil, damaged("the index does not describe the blocks")
	}
	return f, nil
}

func (f *File) parseIndex(index []byte) bool {
	var h header
	headBytes, index := int64(le.Uint32(index)), index[4:]
	if headBytes > int64(len(index)) || json.Unmarshal(index[:headBytes], &h) != nil {
		return false
	}
	lengths := index[headBytes:]
	if !(h.Hz > 0 && h.Hz <= ecg.MaxHz) || len(h.Leads) == 0 || len(h.Leads) > ecg.MaxChannels ||
		h.Samples < 0 || (h.Samples+blockSamples-1)/blockSamples*4 != int64(len(lengths)) {
		return false
	}
	f.rec = ecg.Recording{Format: h.Format, Hz: h.Hz, Samples: h.Samples, Leads: h.Leads, Start: h.Start, HasClock: h.HasClock, HasDate: h.HasDate}
	at := int64(stampBytes)
	f.offsets = append(make([]int64, 0, len(lengths)/4+1), at)
	for length := range slices.Chunk(lengths, 4) {
		if le.Uint32(length) < 4 {
			return false
		}
		at += int64(le.Uint32(length))
		f.offsets = append(f.offsets, at)
	}
	return true
}

func readAt(r io.ReaderAt, start, end int64) ([]byte, error) {
	b := make([]byte, end-start)
	if n, err := r.ReadAt(b, start); n < len(b) {
		if errors.Is(err, io.EOF) {
			return nil, damaged("it ends early")
		}
		return nil, fmt.Errorf("reading the copy of the signal: %w", err)
	}
	return b, nil
}

// Recording describes the signal. Its Samples is exact.
func (f *File) Recording() ecg.Recording {
	rec := f.rec
	rec.Leads = slices.Clone(rec.Leads)
	return rec
}

// Read returns the samples from start up to end, one slice a lead, in one call
// to the underlying reader. Those outside the recording are NaN.
func (f *File) Read(start, end int64) ([][]float32, error) {
	if end < start {
		return nil, fmt.Errorf("trace: the stretch from %d to %d runs backwards", start, end)
	}
	leads := ecg.NewBuffer(len(f.rec.Leads), int(end-start))
	from, to := max(start, 0), min(end, f.rec.Samples)
	if from != start || to != end {
		for _, x := range leads {
			for i := range x {
				x[i] = missing
			}
		}
	}
	if from >= to {
		return leads, nil
	}
	first, last := from/blockSamples, (to-1)/blockSamples
	stored, err := readAt(f.r, f.offsets[first], f.offsets[last+1])
	if err != nil {
		return nil, err
	}
	d := decoders.Get().(*decoder)
	defer decoders.Put(d)
	for b := first; b <= last; b++ {
		at := b * blockSamples
		x := d.samples[:min(blockSamples, f.rec.Samples-at)]
		levels, ok := d.inflate(stored[f.offsets[b]-f.offsets[first]:f.offsets[b+1]-f.offsets[first]], len(leads))
		for l := 0; ok && l < len(leads); l++ {
			levels, ok = decodeLevels(x, levels)
			copy(leads[l][max(at-start, 0):], x[max(start-at, 0):])
		}
		if !ok {
			return nil, damaged("the block at %.0f s cannot be read", float64(at)/f.rec.Hz)
		}
	}
	return leads, nil
}

type decoder struct {
	flate   io.ReadCloser
	levels  bytes.Buffer
	samples [blockSamples]float32
}

var decoders = sync.Pool{New: func() any { return &decoder{flate: flate.NewReader(nil)} }}

func (d *decoder) inflate(block []byte, leads int) (levels []byte, ok bool) {
	body := block[:len(block)-4]
	if checksum(body) != le.Uint32(block[len(body):]) || d.flate.(flate.Resetter).Reset(bytes.NewReader(body), nil) != nil {
		return nil, false
	}
	d.levels.Reset()
	_, err := d.levels.ReadFrom(io.LimitReader(d.flate, int64(leads)*(16+blockSamples*binary.MaxVarintLen64)))
	return d.levels.Bytes(), err == nil
}

// Reader streams the whole recording. Closing it leaves the file open.
func (f *File) Reader() ecg.Reader { return &stream{File: f, ahead: make([][]float32, 1)} }

type stream struct {
	*File
	next  int64
	ahead [][]float32
}

func (s *stream) Warnings() []string { return nil }
func (s *stream) Close() error       { return nil }

func (s *stream) Read(dst [][]float32) (int, error) {
	if len(s.ahead[0]) == 0 {
		if s.next == s.rec.Samples {
			return 0, io.EOF
		}
		end := min(s.next+int64(max(1, 64/len(s.rec.Leads)))*blockSamples, s.rec.Samples)
		ahead, err := s.File.Read(s.next, end)
		if err != nil {
			return 0, err
		}
		s.ahead, s.next = ahead, end
	}
	n := 0
	for l, x := range s.ahead {
		n = copy(dst[l], x)
		s.ahead[l] = x[n:]
	}
	return n, nil
}
