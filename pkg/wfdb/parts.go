package wfdb

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A part is a stretch of the record: a segment, a gap, or the whole of a
// record that has one segment.
type part struct {
	header *Header // nil for a gap
	frames int64   // 0 only if reading to the end alone tells
	stated int64   // the length that the checksums cover, or 0
	// signalOf gives the header's signal for each channel of the record, or -1.
	signalOf []int
	// found gives the real path of each signal file that can be read.
	found map[string]string
}

// A finder locates files whatever their letter case, because records pass
// through disks that change it.
type finder struct {
	fsys    fs.FS
	folders map[string]map[string]string
}

func (f *finder) find(name string) (string, fs.FileInfo, error) {
	info, err := fs.Stat(f.fsys, name)
	if !errors.Is(err, fs.ErrNotExist) {
		return name, info, err
	}
	dir, base := path.Split(name)
	if info, err := fs.Stat(f.fsys, dir+strings.ToUpper(base)); err == nil {
		return dir + strings.ToUpper(base), info, nil
	}
	if f.folders[dir] == nil {
		f.folders[dir] = map[string]string{}
		entries, _ := fs.ReadDir(f.fsys, path.Dir(name)) // a folder that cannot be listed has no match
		for _, e := range entries {
			f.folders[dir][strings.ToLower(e.Name())] = dir + e.Name()
		}
	}
	if other, ok := f.folders[dir][strings.ToLower(base)]; ok {
		name = other
		info, err = fs.Stat(f.fsys, name)
	}
	return name, info, err
}

// measure finds the signal files of an ordinary header and compares their
// sizes with the stated length. It fails if none can be read.
func (r *Reader) measure(h *Header, stated int64) (part, error) {
	p := part{header: h, stated: stated, signalOf: source.All(len(h.signals)), found: map[string]string{}}
	var failures []error
	for _, file := range h.SignalFiles() {
		found, frames, err := r.measureFile(h, file, stated)
		if err != nil {
			failures = append(failures, err)
			continue
		}
		p.found[file], p.frames = found, max(p.frames, frames)
	}
	switch {
	case len(p.found) > 0:
	case len(failures) > 0:
		return p, failures[0]
	default:
		return p, fmt.Errorf("%s: the record has no stored signal; name a record that has one", h.path)
	}
	for _, err := range failures {
		r.warnings.Addf("some signals are missing: %s", relative(h, err))
	}
	if err := source.CheckLength(float64(p.frames), h.Hz); err != nil {
		return p, fmt.Errorf("%s: %w", h.path, err)
	}
	return p, nil
}

// relative words an error without the record's folder, so that a warning does
// not depend on where the record is kept.
func relative(h *Header, err error) string {
	dir, _ := path.Split(h.path)
	return strings.TrimPrefix(err.Error(), dir)
}

// remedyForMissing knows the two usual ways to lose a signal file: packing it,
// and renaming a record's files without editing the header.
func (r *Reader) remedyForMissing(h *Header, file string) string {
	if packed, _, err := r.finder.find(file + ".gz"); err == nil {
		return fmt.Sprintf("unpack %s with gunzip", path.Base(packed))
	}
	remedy := "put it beside " + path.Base(h.path)
	if renamed, _, err := r.finder.find(strings.TrimSuffix(h.path, path.Ext(h.path)) + path.Ext(file)); err == nil && len(h.SignalFiles()) == 1 {
		remedy += fmt.Sprintf(" or, if it is now %s, write that name in the header", path.Base(renamed))
	}
	return remedy
}

func (r *Reader) measureFile(h *Header, file string, stated int64) (found string, frames int64, err error) {
	found, info, err := r.finder.find(file)
	if errors.Is(err, fs.ErrNotExist) {
		return "", 0, fmt.Errorf("%s: the signal file is missing; %s", file, r.remedyForMissing(h, file))
	}
	if err != nil {
		return "", 0, fmt.Errorf("%s: %w", file, source.Cause(err))
	}
	signals, width := h.layout(file)
	first := h.signals[signals[0]]
	format, name := storages[first.format], path.Base(found)
	if format.flac {
		s, err := h.openStream(r.finder.fsys, first, found, stated, &r.warnings)
		if err != nil {
			return "", 0, err
		}
		defer s.file.Close()
		if frames = s.decoder.(*flacDecoder).frames(); frames == 0 {
			return found, stated, nil
		}
	} else {
		size := max(0, info.Size()-first.offset)
		if frames = format.samplesIn(size) / int64(width); frames == 0 {
			return "", 0, fmt.Errorf("%s: the signal file holds no samples; copy the record again", found)
		}
		if extra := size - format.bytesFor(frames*int64(width)); extra > 0 && (stated == 0 || frames == stated) {
			r.warnings.Addf("%s: %d trailing bytes are ignored", name, extra)
		}
		if frames > stated && stated > 0 && size <= format.bytesFor(stated*int64(width)) {
			frames = stated // the rest of the last group is padding
		}
	}
	switch {
	case stated == 0:
		r.warnings.Addf("the header states no length; it is taken from the signal file")
	case frames < stated:
		r.warnings.Addf("%s: the header states %d frames but the file ends after %d", name, stated, frames)
	case frames > stated:
		r.warnings.Addf("%s: the file holds %d frames but the header states %d; the trailing ones are ignored (to read them, set the header's length to 0)", name, frames, stated)
		frames = stated
	}
	return found, frames, nil
}

// planSegments reads the headers of all segments. One that cannot be read
// becomes a gap, so that the others keep their times.
func (r *Reader) planSegments(h *Header) error {
	var total float64
	for _, s := range h.segments {
		total += float64(s.frames)
	}
	if err := source.CheckLength(total, h.Hz); err != nil {
		return fmt.Errorf("%s: %w", h.path, err)
	}
	if h.Frames != 0 && h.Frames != int64(total) {
		r.warnings.Addf("the header states %d frames but its segments add up to %.0f", h.Frames, total)
	}
	variable := h.segments[0].frames == 0 && h.segments[0].header != ""
	if variable {
		layout, err := r.segmentHeader(h, h.segments[0].header)
		if err != nil {
			return err
		}
		r.channels = layout.signals
	}
	var failure error
	planned := map[segment]part{}
	for _, s := range h.segments {
		if s.frames == 0 {
			continue
		}
		p, ok := planned[s]
		if !ok && s.header != "" {
			var err error
			if p, err = r.planSegment(h, s, variable); err != nil {
				r.warnings.Addf("a segment is read as a gap: %s", relative(h, err))
				p, failure = part{}, err
			}
			planned[s] = p
		}
		p.frames = s.frames
		r.parts = append(r.parts, p)
	}
	switch {
	case slices.ContainsFunc(r.parts, func(p part) bool { return p.header != nil }) && len(r.channels) > 0:
		return nil
	case failure != nil:
		return failure
	}
	return fmt.Errorf("%s: no segment holds a signal; name a record that has one", h.path)
}

func (r *Reader) segmentHeader(record *Header, name string) (*Header, error) {
	found, _, err := r.finder.find(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: the segment's header is missing; put it beside %s", name, path.Base(record.path))
	}
	h, err := ReadHeader(r.finder.fsys, found)
	switch {
	case err != nil:
		return nil, err
	case len(h.segments) > 0:
		return nil, fmt.Errorf("%s: a segment cannot have segments itself; correct the header", found)
	case h.Hz < record.Hz*(1-1e-6) || h.Hz > record.Hz*(1+1e-6):
		return nil, fmt.Errorf("%s: the segment is at %g Hz but its record at %g Hz; correct the header", found, h.Hz, record.Hz)
	}
	return h, nil
}

func (r *Reader) planSegment(record *Header, s segment, variable bool) (part, error) {
	h, err := r.segmentHeader(record, s.header)
	if err != nil {
		return part{}, err
	}
	if h.Frames != 0 && h.Frames != s.frames {
		r.warnings.Addf("%s: the segment states %d frames but its record lists %d", path.Base(h.path), h.Frames, s.frames)
	}
	p, err := r.measure(h, s.frames)
	if err != nil {
		return part{}, err
	}
	if r.channels == nil {
		r.channels = h.signals
	}
	// Signals are matched by name. In a fixed layout, one whose name matches
	// nothing keeps its position.
	p.signalOf = make([]int, len(r.channels))
	taken := make([]bool, len(h.signals))
	for c, channel := range r.channels {
		p.signalOf[c] = -1
		for i, signal := range h.signals {
			if !taken[i] && signal.Name == channel.Name {
				p.signalOf[c], taken[i] = i, true
				break
			}
		}
	}
	for c, channel := range r.channels {
		if !variable && p.signalOf[c] < 0 && c < len(taken) && !taken[c] {
			p.signalOf[c] = c
		}
		if i := p.signalOf[c]; i >= 0 && h.signals[i].perFrame != channel.perFrame {
			return part{}, fmt.Errorf("%s: %s has another rate than in the rest of the record; correct the header", h.path, channel.Name)
		}
	}
	return p, nil
}
