package wfdb

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strconv"
	"strings"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

// parseName reads a record's name, and returns its number of segments or 0. In
// "a/3" a slash comes before that number, but writers that were given a path
// leave it in the name, as in "folder/a". next is the first word of the next line.
func (h *Header) parseName(field, next string) (segments int64, err error) {
	name := strings.ReplaceAll(field, `\`, "/")
	before, last := path.Split(name)
	// Only the next line tells the record 100 of "folder/100" from 100 segments.
	isRecord := last == stem(h.path) && strings.Contains(path.Base(next), ".")
	if before != "" && strings.Trim(last, "-0123456789") == "" && !isRecord {
		if segments, err = strconv.ParseInt(last, 10, 64); err != nil || segments < 1 || segments > maxSegments {
			return 0, source.Malformed(fmt.Sprintf("number of segments (1 to %d)", maxSegments))
		}
		name = strings.TrimSuffix(before, "/")
	}
	h.folder, _ = path.Split(path.Clean(name))
	return segments, nil
}

func stem(name string) string { return strings.TrimSuffix(path.Base(name), path.Ext(name)) }

// beside resolves a file name from the header.
func (h *Header) beside(name string) (string, error) {
	// The folder in the record's name is where its writer saw the header.
	name = strings.TrimPrefix(path.Clean(strings.ReplaceAll(name, `\`, "/")), h.folder)
	// A full path is that of the machine that wrote the record.
	if path.IsAbs(name) || len(name) > 2 && name[1:3] == ":/" {
		name = path.Base(name)
	}
	if !fs.ValidPath(name) || name == "." || name == "-" || strings.Contains(name, ":") {
		return "", errors.New("the file that it names is not in the record's folder; put the file beside the header and name it without a path")
	}
	return path.Join(path.Dir(h.path), name), nil
}

// dropLostFolders looks beside the header for a signal file that has the
// header's own name and lies in a folder that is not there.
func (h *Header) dropLostFolders(fsys fs.FS) {
	for _, file := range h.SignalFiles() {
		near := path.Join(path.Dir(h.path), path.Base(file))
		if near == file || stem(file) != stem(h.path) {
			continue
		}
		if _, err := fs.Stat(fsys, path.Dir(file)); !errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if _, err := fs.Stat(fsys, near); err != nil {
			continue
		}
		h.flaws = append(h.flaws, fmt.Sprintf("the header puts %s in a folder that is not there; the file beside the header is read", path.Base(file)))
		for i := range h.signals {
			if h.signals[i].file == file {
				h.signals[i].file = near
			}
		}
	}
}
