// Package archive finds the recordings in a folder or bucket, lists the files of
// each, and gives each a name for its results. Package recording reads them.
package archive

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/internal/analysis/recording"
)

// An Entry is one recording of an archive.
type Entry struct {
	// Name is that of its result folder: its path less the extension, made
	// unique even on a disk that ignores letter case.
	Name string
	// Path is its main file: a WFDB header, or the recording itself. With Pieces, it is their folder.
	Path string
	// Files lists every existing file that reading it may need: Path,
	// segments, signal files and annotation files.
	Files []string
	// Pieces is nil unless the record is joined. It has the name in Path of each piece's main file.
	Pieces []string
}

// A Skipped file may be a recording, and is part of no entry.
type Skipped struct {
	File   string `json:"file"`
	Reason string `json:"reason"`
}

// Files returns the header and signal files of one recording, sorted, without
// its annotation files.
func Files(fsys fs.FS, name string) ([]string, error) {
	if _, err := fs.Stat(fsys, name); err != nil {
		return nil, filename.About(name, err)
	}
	tree := NewTree(fsys)
	return recording.Parts(fsys, name, func(file string) string {
		// Listing a large folder for each record would take quadratic time.
		for _, spelling := range []string{file, path.Join(path.Dir(file), strings.ToUpper(path.Base(file)))} {
			if _, err := fs.Stat(fsys, spelling); err == nil {
				return spelling
			}
		}
		return tree.locate(file)
	}), nil
}

func sortedSet(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}

func byName(a, b Entry) int { return cmp.Compare(a.Name, b.Name) }
