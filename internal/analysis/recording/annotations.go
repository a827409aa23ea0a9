package recording

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// ErrNoAnnotations is the error for a recording without the annotation file
// that was asked for.
var ErrNoAnnotations = errors.New("no annotation file with beats")

// ErrBadAnnotations is the error for an annotation file that cannot be decoded.
var ErrBadAnnotations = errors.New("not usable as annotations")

// usualExtensions are those that "auto" tries, the most trusted first.
var usualExtensions = []string{"atr", "ann", "qrsc", "ecg", "qrs"}

// maxAnnotationBytes is ten times what thirty days of beats take.
const maxAnnotationBytes = 256 << 20

// Beats returns the beats in a recording's annotation file with the extension
// ext, as samples at hz that rise strictly, and the path of that file. For ext
// "auto" it takes the first usual file that holds beats. The error matches
// ErrNoAnnotations if there is no such file.
func Beats(fsys fs.FS, path, ext string, hz float64) (beats []ecg.Beat, file string, err error) {
	annotations, file, err := annotationsOf(fsys, path, ext, hz, isBeat)
	if err != nil {
		return nil, "", err
	}
	return BeatsOf(annotations), file, nil
}

// BeatsOf returns the beats among some annotations, as Beats does.
func BeatsOf(annotations []wfdb.Annotation) []ecg.Beat {
	beats := slices.DeleteFunc(wfdb.Beats(annotations), func(b ecg.Beat) bool { return b.Sample < 0 })
	return slices.CompactFunc(beats, func(a, b ecg.Beat) bool { return a.Sample == b.Sample })
}

// Reference returns all annotations of the file that Beats reads, or else of one that marks rhythms alone.
func Reference(fsys fs.FS, path, ext string, hz float64) ([]wfdb.Annotation, error) {
	annotations, _, err := annotationsOf(fsys, path, ext, hz, isBeat)
	if errors.Is(err, ErrNoAnnotations) {
		annotations, _, err = annotationsOf(fsys, path, ext, hz, func(a wfdb.Annotation) bool { return a.Code.Symbol() == '+' || a.Code.Symbol() == '[' })
	}
	return annotations, err
}

// Marks are the positions of a recording's annotated beats, without their
// labels. With no File, the beats are to be detected.
type Marks struct {
	Samples  []int64
	File     string
	Warnings []string
	// Files is File, and after it those of the other pieces of a joined record.
	Files []string
	// Seams are the first samples of the pieces that no RR interval may lead into.
	Seams []int64
	// Unreadable has the stretches that an export of Keybeat's marks so, in order.
	Unreadable []ecg.Gap
}

// Marked applies the --beats flag: "detect", "auto" or an extension. With
// "auto", a damaged annotation file costs a warning and not the record.
func Marked(fsys fs.FS, name, choice string, hz float64) (Marks, error) {
	if choice == "detect" {
		return Marks{}, nil
	}
	annotations, file, err := annotationsOf(fsys, name, choice, hz, isBeat)
	beats := BeatsOf(annotations)
	switch {
	case choice != "auto":
	case errors.Is(err, ErrBadAnnotations):
		// The warning must not depend on where the record is kept.
		dir, _ := path.Split(name)
		return Marks{Warnings: []string{"the beats are detected, because " + strings.TrimPrefix(err.Error(), dir)}}, nil
	case errors.Is(err, ErrNoAnnotations), err == nil && len(beats) == 0:
		return Marks{}, nil
	}
	if errors.Is(err, ErrBadAnnotations) {
		err = fmt.Errorf("%w, or use --beats detect", err)
	}
	return Marks{Samples: ecg.Samples(beats), File: file, Files: []string{file}, Unreadable: unreadableOf(annotations)}, err
}

// FlutterOf returns the episodes of ventricular flutter or fibrillation, from
// '[' to ']'. One without an end lasts for ever.
func FlutterOf(annotations []wfdb.Annotation) []ecg.Span {
	const forever = math.MaxInt64 / 2
	var spans []ecg.Span
	for _, a := range annotations {
		open := len(spans) > 0 && spans[len(spans)-1].End == forever
		if symbol := a.Code.Symbol(); symbol == '[' && !open {
			spans = append(spans, ecg.Span{Start: a.Sample, End: forever})
		} else if symbol == ']' && open {
			spans[len(spans)-1].End = a.Sample + 1
		}
	}
	return spans
}

func isBeat(a wfdb.Annotation) bool { return ecg.Label(a.Code.Symbol()).Class() != ecg.Unknown }

// annotationsOf returns the first file that holds an annotation that is wanted.
func annotationsOf(fsys fs.FS, name, ext string, hz float64, wanted func(wfdb.Annotation) bool) ([]wfdb.Annotation, string, error) {
	auto, extensions := ext == "auto", []string{strings.TrimPrefix(ext, ".")}
	if auto {
		extensions = usualExtensions
	}
	// Stored times count the frames of the WFDB record, if there is one.
	header := &wfdb.Header{Hz: hz}
	if file, err := sibling(fsys, name, "hea"); err != nil {
		return nil, "", err
	} else if h, err := wfdb.ReadHeader(fsys, cmp.Or(file, name)); file != "" && err == nil {
		header = h
	}
	for _, ext := range extensions {
		file, err := sibling(fsys, name, ext)
		if err != nil {
			return nil, "", err
		}
		if file == "" || file == name || slices.ContainsFunc(header.SignalFiles(), func(s string) bool { return filename.Fold(s) == filename.Fold(file) }) {
			continue
		}
		if ok, _ := Is(fsys, file); ok && auto {
			continue
		}
		annotations, err := readAnnotations(fsys, file, header, hz)
		if err != nil {
			return nil, "", filename.About(file, err)
		}
		if slices.ContainsFunc(annotations, wanted) {
			return annotations, file, nil
		}
	}
	return nil, "", fmt.Errorf("%s: %w (looked for .%s); put one beside the recording, or use --beats detect", name, ErrNoAnnotations, strings.Join(extensions, ", ."))
}

func readAnnotations(fsys fs.FS, file string, header *wfdb.Header, hz float64) ([]wfdb.Annotation, error) {
	if info, err := fs.Stat(fsys, file); err != nil || info.Size() == 0 {
		return nil, err
	} else if info.Size() > maxAnnotationBytes {
		return nil, fmt.Errorf("the annotation file is above the limit of %d MiB", maxAnnotationBytes>>20)
	}
	data, err := fs.ReadFile(fsys, file)
	if err != nil {
		return nil, err
	}
	var annotations []wfdb.Annotation
	if f := find(func(f *format) bool { return f.hasAnnotationMark != nil && f.hasAnnotationMark(data) }); f != nil {
		var beats []ecg.Beat
		beats, err = f.readBeats(bytes.NewReader(data), hz)
		for _, b := range beats {
			annotations = append(annotations, wfdb.Annotation{Sample: b.Sample, Code: wfdb.CodeOf(byte(b.Label))})
		}
	} else {
		annotations, err = header.ReadAnnotations(bytes.NewReader(data), hz)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w; copy it again", ErrBadAnnotations, err)
	}
	return annotations, nil
}

// sibling returns the file beside a recording that has its name and this
// extension, or "". It tries the likely letter cases instead of listing the
// folder, which would take quadratic time over an archive.
func sibling(fsys fs.FS, name, ext string) (string, error) {
	if ext == "" || strings.ContainsAny(ext, `/\`) {
		return "", nil
	}
	dir, base := path.Split(name)
	lower, upper := strings.ToLower, strings.ToUpper
	tried := map[string]bool{}
	for _, start := range []string{filename.Stem(base), base, lower(filename.Stem(base)), upper(filename.Stem(base))} {
		for _, end := range []string{ext, upper(ext), lower(ext), upper(ext[:1]) + ext[1:]} {
			file := dir + start + "." + end
			if tried[file] {
				continue
			}
			tried[file] = true
			if info, err := fs.Stat(fsys, file); err == nil && info.Mode().IsRegular() {
				return file, nil
			} else if err != nil && !filename.Unreadable(err) && len(file) < 255 {
				return "", filename.About(file, err)
			}
		}
	}
	return "", nil
}
