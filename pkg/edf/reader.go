package edf

import (
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"time"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A Reader streams a recording. It is an [ecg.Reader] of all channels, or of
// those given to [Reader.Select], at the rate of the fastest; a slower channel
// repeats its samples. Annotation signals are not channels. The gaps of a
// discontinuous file are missing samples.
type Reader struct {
	header     *header
	data       source.Data
	warnings   source.Warnings
	firstOnset float64

	selected  []int
	perRecord int // of the fastest selected channel

	record        []byte
	left          int64 // records not read yet
	at            int   // samples given of this record
	gap, position int64 // missing samples still to give, and all that were given
	nextOnset     float64
}

// Open opens the EDF or BDF file with this name.
func Open(fsys fs.FS, name string) (*Reader, error) {
	r := &Reader{data: source.Data{FS: fsys, Name: name}}
	if err := r.open(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return r, r.Select(source.All(len(r.header.channels)))
}

func (r *Reader) open() error {
	f, size, err := source.Open(r.data.FS, r.data.Name)
	if err != nil {
		return err
	}
	defer f.Close()
	h, err := readHeader(f, size, &r.warnings)
	if err != nil {
		return err
	}
	r.header, r.data.Offset, r.record = h, h.dataAt, make([]byte, h.recordBytes)
	if h.clock == nil {
		return nil
	}
	// The first record may start later than the header's whole second.
	defer r.data.Close()
	if err := r.data.ReadFull(r.record); err != nil {
		return err
	}
	if onset := h.onset(r.record); math.Abs(onset) < ecg.MaxDuration.Seconds() {
		if r.firstOnset = onset; h.HasClock {
			h.Time = h.Time.Add(time.Duration(math.Round(onset*1e6)) * time.Microsecond)
		}
	} else if !math.IsNaN(onset) {
		r.firstOnset = onset
	}
	return nil
}

// ChannelHz returns the rate at which a channel is stored, or 0 for one that
// cannot be read.
func (r *Reader) ChannelHz(channel int) float64 {
	if s := r.header.channels[channel]; s.flaw == "" {
		return r.header.hz(s.perRecord)
	}
	return 0
}

// Select restricts the reader to these channels, counted from 0, in this
// order, and takes it back to the first sample.
func (r *Reader) Select(channels []int) error {
	if err := source.CheckSelection(channels, len(r.header.channels)); err != nil {
		return fmt.Errorf("%s: %w", r.data.Name, err)
	}
	perRecord := 0
	for _, c := range channels {
		if s := r.header.channels[c]; s.flaw == "" {
			perRecord = max(perRecord, s.perRecord)
		}
	}
	if perRecord == 0 {
		return fmt.Errorf("%s: %w", r.data.Name, r.header.channels[channels[0]].unreadable())
	}
	r.selected, r.perRecord = slices.Clone(channels), perRecord
	r.left, r.at, r.gap, r.position, r.nextOnset = r.header.records, perRecord, 0, 0, 0
	return r.data.Close()
}

// Recording describes the selected channels. The length of a file that may
// have gaps is not known before its end.
func (r *Reader) Recording() ecg.Recording {
	h := r.header
	rec := h.Recording(h.format, h.hz(r.perRecord))
	if !h.gaps {
		rec.Samples = h.records * int64(r.perRecord)
	}
	for _, c := range r.selected {
		rec.Leads = append(rec.Leads, h.channels[c].Lead)
	}
	return rec
}

// Warnings lists the flaws met so far.
func (r *Reader) Warnings() []string { return r.warnings.List() }

// Read implements [ecg.Reader].
func (r *Reader) Read(dst [][]float32) (int, error) {
	done := 0
	for done < len(dst[0]) {
		if r.at == r.perRecord {
			if r.left == 0 && done == 0 {
				return 0, io.EOF
			} else if r.left == 0 {
				break
			}
			if err := r.nextRecord(); err != nil {
				return 0, fmt.Errorf("%s: %w", r.data.Name, err)
			}
		}
		n := len(dst[0]) - done
		if r.gap > 0 {
			n = int(min(int64(n), r.gap))
			for _, lead := range dst {
				source.Missing(lead[done : done+n])
			}
			r.gap -= int64(n)
		} else {
			n = min(n, r.perRecord-r.at)
			for i, c := range r.selected {
				r.fill(dst[i][done:done+n], &r.header.channels[c])
			}
			r.at += n
		}
		done, r.position = done+n, r.position+int64(n)
	}
	return done, nil
}

func (r *Reader) nextRecord() error {
	if err := r.data.ReadFull(r.record); err != nil {
		return err
	}
	r.left, r.at = r.left-1, 0
	return r.place()
}

// fill gives a channel's next samples of the current record.
func (r *Reader) fill(dst []float32, s *signal) {
	size := r.header.sampleBytes
	switch {
	case s.flaw != "":
		source.Missing(dst)
	case s.perRecord == r.perRecord:
		s.decode(dst, r.record[s.at+r.at*size:], size)
	default:
		for i := range dst {
			stored := int(int64(r.at+i) * int64(s.perRecord) / int64(r.perRecord))
			s.decode(dst[i:i+1], r.record[s.at+stored*size:], size)
		}
	}
}

// Close closes the file. Later reads give io.EOF.
func (r *Reader) Close() error {
	r.left, r.at = 0, r.perRecord
	return r.data.Close()
}
