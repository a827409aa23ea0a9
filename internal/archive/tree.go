package archive

import (
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/keybeat/keybeat/pkg/wfdb"
)

// A tree lists each folder of a file system at most once.
type tree struct {
	fsys    fs.FS
	folders map[string]*folder
}

// A folder is a listing, with links followed. All names are full paths.
type folder struct {
	files, folders []string
	byName, byStem map[string][]string // keys are folded
	err            error
}

func newTree(fsys fs.FS) *tree { return &tree{fsys, map[string]*folder{}} }

// fold gives one spelling to names that some disk takes for the same.
func fold(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// validName makes a name fit for messages and gRPC. One that it changes fails on Open, alone.
func validName(name string) string { return strings.ToValidUTF8(name, string(utf8.RuneError)) }

func (t *tree) list(dir string) *folder {
	if f := t.folders[dir]; f != nil {
		return f
	}
	f := &folder{byName: map[string][]string{}, byStem: map[string][]string{}}
	t.folders[dir] = f
	var entries []fs.DirEntry
	entries, f.err = fs.ReadDir(t.fsys, dir)
	for _, e := range entries {
		name, mode := path.Join(dir, validName(e.Name())), e.Type()
		if mode&fs.ModeSymlink != 0 {
			mode = 0 // a broken link is a file that cannot be read
			if info, err := fs.Stat(t.fsys, name); err == nil {
				mode = info.Mode()
			}
		}
		if mode.IsDir() {
			f.folders = append(f.folders, name)
		} else if mode.IsRegular() {
			f.files = append(f.files, name)
			f.byName[fold(name)] = append(f.byName[fold(name)], name)
			f.byStem[fold(stem(name))] = append(f.byStem[fold(stem(name))], name)
		}
	}
	return f
}

// locate returns the file's path as the disk spells it, or "".
func (t *tree) locate(name string) string {
	spellings := t.list(path.Dir(name)).byName[fold(name)]
	switch {
	case len(spellings) == 0:
		return ""
	case slices.Contains(spellings, name):
		return name
	}
	return spellings[0]
}

// recordFiles returns a WFDB header with the segments and signal files that
// exist. What is broken is left for Open to report.
func (t *tree) recordFiles(header string, locate func(string) string) []string {
	files := []string{header}
	add := func(names []string) (added []string) {
		for _, name := range sortedSet(names) {
			if found := locate(name); found != "" {
				added = append(added, found)
			}
		}
		files = append(files, added...)
		return added
	}
	if h, err := wfdb.ReadHeader(t.fsys, header); err == nil {
		add(h.SignalFiles())
		for _, segment := range add(h.SegmentHeaders()) {
			if h, err := wfdb.ReadHeader(t.fsys, segment); err == nil {
				add(h.SignalFiles())
			}
		}
	}
	return sortedSet(files)
}

// companions returns the files that may annotate a recording: "a.qrs" and
// "a.edf.qrs" for "a.edf". A header among them tells the rate of their times.
func (t *tree) companions(name string) []string {
	f := t.list(path.Dir(name))
	files := sortedSet(slices.Concat(f.byStem[fold(stem(name))], f.byStem[fold(name)]))
	return slices.DeleteFunc(files, func(file string) bool {
		ext := extension(file)
		return ext == "" || documents[ext] || neverAnnotations[ext] || strings.HasSuffix(ext, "gz")
	})
}

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

var (
	// documents are the extensions of files that are neither opened nor copied.
	documents        = setOf("pdf png jpg jpeg gif tif tiff svg bmp htm html xml json md doc docx rtf odt xls xlsx ods ppt pptx zip 7z tar tar.gz tgz exe dll py m r xws hea- bak part partial tmp")
	neverAnnotations = setOf("dat mat edf bdf csv tsv txt")
)
