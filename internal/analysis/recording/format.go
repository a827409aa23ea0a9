package recording

import (
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/ecgarray"
	"github.com/keybeat/keybeat/pkg/ecgtext"
	"github.com/keybeat/keybeat/pkg/edf"
	"github.com/keybeat/keybeat/pkg/ishne"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// A format is all that Keybeat knows of one kind of recording. To read another,
// add it to formats.
type format struct {
	names []string // for messages
	// extensions say that a file is meant as this format, however broken it is.
	// sharedExtensions are used for other things too.
	extensions, sharedExtensions []string
	// hasMark tells the format from the start of a file. It is nil if there is no mark.
	hasMark func(head []byte) bool
	// open takes hz as the rate of a file that states none.
	open func(fsys fs.FS, name string, hz float64) (channelReader, error)
	// noRecording is the error of open for a sound file that holds something else.
	noRecording error
	// check, if set, gives that error at less cost than open.
	check func(fsys fs.FS, name string) error
	// onlyECG says that every channel is a lead, whatever its name.
	onlyECG bool

	// parts is set if the file is a header, which is told by its extension alone.
	// It is Parts for that format, and partExtensions are those usual for the parts.
	parts          func(fsys fs.FS, header string, locate func(string) string) []string
	partExtensions []string

	// These two are set if the format has annotation files of its own, beside WFDB's.
	hasAnnotationMark func(data []byte) bool
	readBeats         func(r io.Reader, hz float64) ([]ecg.Beat, error)
}

var formats = []*format{
	{
		names: []string{"WFDB"}, extensions: []string{"hea"}, parts: wfdbParts, partExtensions: []string{"dat", "mat"},
		open: func(fsys fs.FS, name string, _ float64) (channelReader, error) { return wfdb.Open(fsys, name) },
	},
	{
		names: []string{"EDF", "BDF"}, extensions: []string{"edf", "bdf"}, hasMark: edf.Is, noRecording: edf.ErrNoSignals,
		open: func(fsys fs.FS, name string, _ float64) (channelReader, error) { return edf.Open(fsys, name) },
	},
	{
		names: []string{"ISHNE"}, extensions: []string{"ishne"}, sharedExtensions: []string{"ecg"}, hasMark: ishne.Is, onlyECG: true,
		hasAnnotationMark: ishne.IsAnnotations, readBeats: ishne.ReadBeats,
		open: func(fsys fs.FS, name string, _ float64) (channelReader, error) { return ishne.Open(fsys, name) },
	},
	{
		names: []string{"MATLAB"}, extensions: []string{"mat"}, hasMark: ecgarray.IsMAT,
		open: openArrays, noRecording: ecgarray.ErrNotRecording, check: ecgarray.Check,
	},
	{
		names: []string{"NumPy"}, extensions: []string{"npy", "npz"}, hasMark: ecgarray.IsNumPy,
		open: openArrays, noRecording: ecgarray.ErrNotRecording, check: ecgarray.Check,
	},
	text,
}

// text is tried on any file that is of no other format.
var text = &format{
	names: []string{"CSV or text"}, extensions: []string{"csv", "tsv", "txt"}, noRecording: ecgtext.ErrNotRecording,
	open: func(fsys fs.FS, name string, hz float64) (channelReader, error) { return ecgtext.Open(fsys, name, hz) },
}

// find returns the first format that is wanted, or nil.
func find(wanted func(*format) bool) *format {
	if i := slices.IndexFunc(formats, wanted); i >= 0 {
		return formats[i]
	}
	return nil
}

func byMark(head []byte) *format {
	return find(func(f *format) bool { return f.hasMark != nil && f.hasMark(head) })
}

func byExtension(name string) *format {
	return find(func(f *format) bool { return slices.Contains(f.extensions, unpackedExtension(name)) })
}

// unpackedExtension is "csv" for both "a.csv" and "a.csv.gz".
func unpackedExtension(name string) string {
	return strings.TrimSuffix(filename.Extension(name), ".gz")
}

// FormatNames lists the formats, as in "A, B and C".
func FormatNames() string {
	var names []string
	for _, f := range formats {
		names = append(names, f.names...)
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// IsHeader reports whether a file is named as one that lists the other files of its recording.
func IsHeader(name string) bool {
	f := byExtension(name)
	return f != nil && f.parts != nil && slices.Contains(f.extensions, filename.Extension(name))
}

// HeaderNames returns the names that the header of a record would have.
func HeaderNames(record string) (names []string) {
	for _, f := range formats {
		for _, ext := range f.extensions {
			if f.parts != nil {
				names = append(names, record+"."+ext)
			}
		}
	}
	return names
}

// IsText reports whether a file is named as a table of text.
func IsText(name string) bool { return slices.Contains(text.extensions, filename.Extension(name)) }

// Parts returns a recording's main file and, if that is a header, the files that
// it lists, sorted. locate gives a file's path as the disk spells it, or "" if it
// is missing. What is broken is left for Open to report.
func Parts(fsys fs.FS, name string, locate func(string) string) []string {
	files := []string{name}
	if IsHeader(name) {
		files = append(files, byExtension(name).parts(fsys, name, locate)...)
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// wfdbParts returns the segments and signal files.
func wfdbParts(fsys fs.FS, header string, locate func(string) string) (files []string) {
	add := func(names []string) (added []string) {
		slices.Sort(names)
		for _, name := range slices.Compact(names) {
			if found := locate(name); found != "" {
				added = append(added, found)
			}
		}
		files = append(files, added...)
		return added
	}
	if h, err := wfdb.ReadHeader(fsys, header); err == nil {
		add(h.SignalFiles())
		for _, segment := range add(h.SegmentHeaders()) {
			if h, err := wfdb.ReadHeader(fsys, segment); err == nil {
				add(h.SignalFiles())
			}
		}
	}
	return files
}
