package recording

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/ecgtext"
)

// headBytes is enough of the start of a file to tell its format.
const headBytes = 256

func readHead(fsys fs.FS, name string) ([]byte, error) {
	// Asking first keeps a named pipe from blocking the open.
	if info, err := fs.Stat(fsys, name); err != nil {
		return nil, err
	} else if info.IsDir() {
		_, err = fs.ReadDir(fsys, name)
		return nil, errors.Join(errors.New("a folder, not a recording"), err)
	} else if !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file")
	}
	f, err := fsys.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, headBytes))
}

// openFormat opens a file as what its content says that it is. Unless it is a
// header, the extension only decides whose error is told when the content is of no format.
func openFormat(fsys fs.FS, name string, o Options) (channelReader, *format, error) {
	head, err := readHead(fsys, name)
	if err != nil {
		return nil, nil, filename.About(name, err)
	}
	f, meant := byMark(head), byExtension(name)
	if f == nil && IsHeader(name) {
		f = meant
	}
	if f != nil {
		r, err := f.open(fsys, name, o.Hz)
		return r, f, err
	}
	if bytes.HasPrefix(head, []byte("\x1f\x8b")) && (meant != nil && meant.parts != nil || packsBinary(fsys, name)) {
		return nil, nil, fmt.Errorf("%s: only tables of text are read compressed; unpack it with gunzip", name)
	}
	r, err := openText(fsys, name, o)
	switch {
	case !errors.Is(err, text.noRecording):
	case meant != nil && meant.hasMark != nil:
		r, err = meant.open(fsys, name, o.Hz)
		return r, meant, err
	case foreignReason(name) != "":
		err = foreignError{name}
	case meant != text && bytes.IndexByte(head, 0) >= 0:
		err = fmt.Errorf("%w; Keybeat reads %s files, and of a WFDB record you name the .hea file", err, FormatNames())
	}
	return r, text, err
}

func openText(fsys fs.FS, name string, o Options) (channelReader, error) {
	if o.IgnoreTimes {
		return ecgtext.OpenAt(fsys, name, o.Hz)
	}
	return text.open(fsys, name, o.Hz)
}

// packsBinary reports whether a gzip file holds a recording of a format with a mark.
func packsBinary(fsys fs.FS, name string) bool {
	f, err := fsys.Open(name)
	if err != nil {
		return false
	}
	defer f.Close()
	unpacked, err := gzip.NewReader(f)
	if err != nil {
		return false
	}
	head, _ := io.ReadAll(io.LimitReader(unpacked, headBytes)) // what comes before any damage will do
	return byMark(head) != nil
}

// documents are the extensions of files that are neither opened nor copied.
var documents = strings.Fields("pdf png jpg jpeg gif tif tiff svg bmp htm html xml json md doc docx rtf odt xls xlsx ods ppt pptx zip 7z tar tar.gz tgz exe dll py m r xws hea- bak part partial tmp")

// Is reports whether a file is meant as a recording, however broken. Its error
// is one of the whole disk or bucket.
func Is(fsys fs.FS, name string) (bool, error) {
	if IsHeader(name) || slices.Contains(documents, filename.Extension(name)) {
		return IsHeader(name), nil
	}
	head, err := readHead(fsys, name)
	if filename.Unreadable(err) {
		return slices.ContainsFunc(formats, func(f *format) bool {
			return f.parts == nil && slices.Contains(slices.Concat(f.extensions, f.sharedExtensions), unpackedExtension(name))
		}), nil
	} else if err != nil {
		return false, err
	}
	if f := byMark(head); f != nil && f.check != nil {
		return !errors.Is(f.check(fsys, name), f.noRecording), nil
	}
	// Any rate will do to see the columns.
	r, _, err := openFormat(fsys, name, Options{Hz: ecg.MaxHz})
	if err != nil {
		return !slices.ContainsFunc(formats, func(f *format) bool { return errors.Is(err, f.noRecording) }), nil
	}
	defer r.Close()
	// A table of heart rates or of movement is no recording that has failed.
	return byMark(head) != nil || slices.ContainsFunc(channelsOf(r), func(c Channel) bool {
		return judge(c) != notECG || judge(Channel{Lead: c.Lead, Hz: minLeadHz}) == namedECG
	}), nil
}

// MayAnnotate reports whether a file's extension leaves open that it holds annotations.
func MayAnnotate(name string) bool {
	ext := filename.Extension(name)
	return ext != "" && !strings.HasSuffix(ext, "gz") && !slices.Contains(documents, ext) && !slices.ContainsFunc(formats, func(f *format) bool {
		// A header tells the rate of the times in the annotation files beside it.
		return f.parts == nil && slices.Contains(f.extensions, ext) || slices.Contains(f.partExtensions, ext)
	})
}
