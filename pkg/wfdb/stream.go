package wfdb

import (
	"errors"
	"fmt"
	"io/fs"
	"path"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A stream is one pass over a signal file, for those of its signals that have
// one skew. A pass for each skew needs no memory, however large the skew.
type stream struct {
	name    string
	file    fs.File
	decoder decoder
	invalid int64
	width   int // samples in a frame
	taps    []*tap

	stated, stored int64 // frames that the header states, and that were decoded
	skew           int64 // frames still to drop
	buffer, ready  []int32
	ended          bool
	warnings       *source.Warnings
}

// A tap takes one signal from a stream to one lead of the output.
type tap struct {
	signal
	column int // of its first sample in a frame
	lead   int
	sum    int32
	// gathered holds its samples side by side, if a frame has several.
	gathered []int32
}

// blockFrames returns how many frames of this width to handle at a time. It is
// a multiple of every format's group.
func blockFrames(width int) int { return 6 * max(1, 4096/width) }

// layout returns the signals of a file, and the samples in one of its frames.
func (h *Header) layout(file string) (signals []int, width int) {
	for i, s := range h.signals {
		if s.file == file {
			signals, width = append(signals, i), width+s.perFrame
		}
	}
	return signals, width
}

// openStream opens the file of signal s. stated is the length in frames, or 0.
func (h *Header) openStream(fsys fs.FS, s signal, found string, stated int64, warnings *source.Warnings) (*stream, error) {
	f, _, err := source.Open(fsys, found)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", found, err)
	}
	format := storages[s.format]
	signals, width := h.layout(s.file)
	st := &stream{name: found, file: f, invalid: format.invalid, width: width, stated: stated, skew: s.skew, warnings: warnings}
	if format.flac {
		st.decoder, err = newFLACDecoder(f, len(signals), s)
	} else {
		st.decoder, err = &unpacker{storage: format, r: f}, source.Skip(f, s.offset)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", found, source.Cause(err)), f.Close())
	}
	return st, nil
}

// read writes the next frames to the leads of the stream's taps, each at its
// own rate, and returns how many the file still had. The rest are missing.
func (s *stream) read(leads [][]float32, frames int) (int, error) {
	done := 0
	for done < frames && (len(s.ready) > 0 || !s.ended) {
		if len(s.ready) == 0 {
			if err := s.refill(); err != nil {
				return 0, err
			}
			continue
		}
		n := min(frames-done, len(s.ready)/s.width)
		for _, t := range s.taps {
			t.convert(leads[t.lead][done*t.perFrame:(done+n)*t.perFrame], s.ready, s.width, s.invalid)
		}
		s.ready, done = s.ready[n*s.width:], done+n
	}
	for _, t := range s.taps {
		source.Missing(leads[t.lead][done*t.perFrame : frames*t.perFrame])
	}
	return done, nil
}

func (s *stream) refill() error {
	want := int64(blockFrames(s.width))
	if s.buffer == nil {
		s.buffer = make([]int32, int(want)*s.width+groupSlack)
	}
	if s.stated > 0 {
		want = min(want, s.stated-s.stored)
	}
	n, err := s.decoder.decode(s.buffer[:int(want)*s.width])
	frames := int64(n / s.width)
	s.stored += frames
	if errors.Is(err, errDamaged) && s.stored > 0 {
		s.warnings.Addf("%s: %v after %d frames; the rest is missing", path.Base(s.name), err, s.stored)
	} else if err != nil {
		return fmt.Errorf("%s: %w; copy the record again", s.name, source.Cause(err))
	}
	s.ended = frames < want || s.stored == s.stated
	s.ready = s.buffer[:int(frames)*s.width]

	drop := int(min(s.skew, frames))
	for _, t := range s.taps {
		if t.format == differences {
			t.accumulate(s.ready, s.width)
		}
		for f := range drop {
			for _, v := range s.ready[f*s.width+t.column:][:t.perFrame] {
				t.sum += v
			}
		}
	}
	s.ready, s.skew = s.ready[drop*s.width:], s.skew-int64(drop)
	return nil
}

// verify compares the checksums, if the whole stated length has been read.
func (s *stream) verify() {
	if s.stated == 0 || s.stored != s.stated || len(s.ready) > 0 {
		return
	}
	for _, t := range s.taps {
		// Writers that do not compute a checksum leave 0.
		if t.hasChecksum && t.checksum != 0 && uint16(t.sum) != t.checksum {
			s.warnings.Addf("%s: the checksum of %s is wrong; the file may be damaged", path.Base(s.name), t.Name)
		}
	}
}

// accumulate turns the signal's steps into samples.
func (t *tap) accumulate(frames []int32, width int) {
	for at := t.column; at < len(frames); at += width {
		for i := at; i < at+t.perFrame; i++ {
			t.initial += frames[i]
			frames[i] = t.initial
		}
	}
}

// convert fills dst with the signal's physical values.
func (t *tap) convert(dst []float32, frames []int32, width int, invalid int64) {
	counts := frames[t.column:]
	if t.perFrame > 1 {
		t.gathered = t.gathered[:0]
		for frame := range len(dst) / t.perFrame {
			t.gathered = append(t.gathered, counts[frame*width:][:t.perFrame]...)
		}
		counts, width = t.gathered, 1
	}
	t.sum += vec.Calibrate(dst, counts, width, t.baseline, t.scale, invalid)
}
