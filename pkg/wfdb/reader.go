package wfdb

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A Reader streams a record. It is an [ecg.Reader] of all channels, or of
// those given to [Reader.Select], at the rate of the fastest; a slower channel
// repeats its samples.
type Reader struct {
	header   *Header
	finder   finder
	channels []signal
	parts    []part
	warnings source.Warnings

	selected []int
	perFrame int // of the fastest selected channel

	block   source.Block
	part    int   // the one being read
	at      int64 // frames read of it
	streams []*stream
	silent  []int // leads that it lacks
}

// Open opens the record whose header is at headerPath, such as "mitdb/100.hea".
func Open(fsys fs.FS, headerPath string) (*Reader, error) {
	h, err := ReadHeader(fsys, headerPath)
	if err != nil {
		return nil, err
	}
	r := &Reader{header: h, finder: finder{fsys, map[string]map[string]string{}}, channels: h.signals}
	for _, flaw := range h.flaws {
		r.warnings.Addf("%s", flaw)
	}
	if len(h.segments) > 0 {
		err = r.planSegments(h)
	} else {
		r.parts = make([]part, 1)
		r.parts[0], err = r.measure(h, h.Frames)
	}
	if err == nil {
		err = r.Select(source.All(len(r.channels)))
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// ChannelHz returns the rate at which a channel is stored.
func (r *Reader) ChannelHz(channel int) float64 {
	return r.header.Hz * float64(r.channels[channel].perFrame)
}

// Select restricts the reader to these channels of the record, counted from 0,
// in this order, and takes it back to the first sample.
func (r *Reader) Select(channels []int) error {
	if err := source.CheckSelection(channels, len(r.channels)); err != nil {
		return fmt.Errorf("%s: %w", r.header.path, err)
	}
	perFrame, stored := 0, false
	for _, c := range channels {
		perFrame = max(perFrame, r.channels[c].perFrame)
		stored = stored || slices.ContainsFunc(r.parts, func(p part) bool { return p.has(c) })
	}
	if !stored {
		return fmt.Errorf("%s: no signal file holds %s; put the record's files beside the header", r.header.path, r.channels[channels[0]].Name)
	}
	r.selected, r.perFrame = slices.Clone(channels), perFrame
	r.block, r.part, r.at = source.Block{}, 0, 0
	return r.closeStreams()
}

func (p part) has(channel int) bool {
	return p.header != nil && p.signalOf[channel] >= 0 && p.found[p.header.signals[p.signalOf[channel]].file] != ""
}

// Recording describes the selected channels.
func (r *Reader) Recording() ecg.Recording {
	h := r.header
	rec := h.start.Recording("wfdb", h.Hz*float64(r.perFrame))
	for _, p := range r.parts {
		rec.Samples += p.frames * int64(r.perFrame)
	}
	for _, c := range r.selected {
		rec.Leads = append(rec.Leads, r.channels[c].Lead)
	}
	return rec
}

// Warnings lists the flaws met so far. Checksums are compared at the end.
func (r *Reader) Warnings() []string { return r.warnings.List() }

// Read implements [ecg.Reader].
func (r *Reader) Read(dst [][]float32) (int, error) {
	if r.block.Leads == nil {
		r.block.Leads = ecg.NewBuffer(len(r.selected), blockFrames(r.perFrame*len(r.selected))*r.perFrame)
	}
	// Where a whole block fits, it is decoded in place.
	size := len(r.block.Leads[0])
	for r.block.Empty() {
		if r.part == len(r.parts) {
			return 0, io.EOF
		}
		leads, inPlace := r.block.Leads, len(dst[0]) >= size
		if inPlace {
			leads = dst
		}
		n, err := r.fill(leads, size/r.perFrame)
		if err != nil {
			return 0, err
		}
		if inPlace && n > 0 {
			return n, nil
		}
		r.block.Filled(n)
	}
	return r.block.Drain(dst), nil
}

// fill decodes up to so many frames of the current part, and returns the number of samples.
func (r *Reader) fill(leads [][]float32, frames int) (int, error) {
	p := r.parts[r.part]
	if r.at == 0 {
		if err := r.openPart(p); err != nil {
			return 0, err
		}
	}
	if p.frames > 0 {
		frames = int(min(int64(frames), p.frames-r.at))
	}
	longest := 0
	for _, s := range r.streams {
		n, err := s.read(leads, frames)
		if err != nil {
			return 0, err
		}
		longest = max(longest, n)
	}
	if p.frames == 0 {
		frames = longest
		if err := source.CheckLength(float64(r.at), r.header.Hz); err != nil {
			return 0, fmt.Errorf("%s: %w", r.header.path, err)
		}
	}
	for _, lead := range r.silent {
		source.Missing(leads[lead][:frames*r.perFrame])
	}
	for lead, c := range r.selected {
		source.Stretch(leads[lead][:frames*r.perFrame], frames*r.channels[c].perFrame)
	}
	if r.at += int64(frames); r.at < p.frames || p.frames == 0 && frames > 0 {
		return frames * r.perFrame, nil
	}
	for _, s := range r.streams {
		s.verify()
	}
	r.part, r.at = r.part+1, 0
	return frames * r.perFrame, r.closeStreams()
}

func (r *Reader) openPart(p part) error {
	if err := r.closeStreams(); err != nil {
		return err
	}
	type pass struct {
		file       string
		skew       int64
		repetition int // a channel selected twice is decoded twice
	}
	passes, repetitions := map[pass]*stream{}, map[int]int{}
	r.silent = nil
	for lead, c := range r.selected {
		if !p.has(c) {
			r.silent = append(r.silent, lead)
			continue
		}
		t := &tap{signal: p.header.signals[p.signalOf[c]], lead: lead}
		for _, before := range p.header.signals[:p.signalOf[c]] {
			if before.file == t.file {
				t.column += before.perFrame
			}
		}
		key := pass{t.file, t.skew, repetitions[c]}
		repetitions[c]++
		if passes[key] == nil {
			s, err := p.header.openStream(r.finder.fsys, t.signal, p.found[t.file], p.stated, &r.warnings)
			if err != nil {
				return err
			}
			passes[key], r.streams = s, append(r.streams, s)
		}
		passes[key].taps = append(passes[key].taps, t)
	}
	return nil
}

func (r *Reader) closeStreams() error {
	var errs []error
	for _, s := range r.streams {
		errs = append(errs, s.file.Close())
	}
	r.streams = nil
	return errors.Join(errs...)
}

// Close closes the signal files. Later reads give io.EOF.
func (r *Reader) Close() error {
	r.part = len(r.parts)
	r.block.Filled(0)
	return r.closeStreams()
}
