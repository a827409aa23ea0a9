package archive

import (
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/internal/analysis/recording"
)

// A Tree lists each folder of a file system at most once. Any number of
// goroutines may use it at once.
type Tree struct {
	fsys    fs.FS
	mu      sync.Mutex
	folders map[string]*folder
	missed  atomic.Bool
}

// A folder is a listing, with links followed. All names are full paths.
type folder struct {
	files, folders []string
	byName, byStem map[string][]string // keys are folded
	err            error
}

// NewTree returns a tree that has listed nothing yet.
func NewTree(fsys fs.FS) *Tree { return &Tree{fsys: fsys, folders: map[string]*folder{}} }

// Missed reports whether a header has named a file that is not in the tree.
func (t *Tree) Missed() bool { return t.missed.Load() }

// Entry returns the recording with that main file, named after it.
func (t *Tree) Entry(name string) Entry { return t.entry(name, t.parts(name)) }

func (t *Tree) entry(name string, files []string) Entry {
	return Entry{Name: filename.Stem(name), Path: name, Files: sortedSet(append(files, t.companions(name)...))}
}

func (t *Tree) parts(name string) []string {
	return recording.Parts(t.fsys, name, func(file string) string {
		found := t.locate(file)
		if found == "" {
			t.missed.Store(true)
		}
		return found
	})
}

// validName makes a name fit for messages and gRPC. One that it changes fails on Open, alone.
func validName(name string) string { return strings.ToValidUTF8(name, string(utf8.RuneError)) }

func (t *Tree) list(dir string) *folder {
	t.mu.Lock()
	defer t.mu.Unlock()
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
			f.byName[filename.Fold(name)] = append(f.byName[filename.Fold(name)], name)
			f.byStem[filename.Fold(filename.Stem(name))] = append(f.byStem[filename.Fold(filename.Stem(name))], name)
		}
	}
	return f
}

// locate returns the file's path as the disk spells it, or "".
func (t *Tree) locate(name string) string {
	spellings := t.list(path.Dir(name)).byName[filename.Fold(name)]
	switch {
	case len(spellings) == 0:
		return ""
	case slices.Contains(spellings, name):
		return name
	}
	return spellings[0]
}

// companions returns the files that may annotate a recording: "a.qrs" and
// "a.edf.qrs" for "a.edf". A header among them tells the rate of their times.
func (t *Tree) companions(name string) []string {
	f := t.list(path.Dir(name))
	files := sortedSet(slices.Concat(f.byStem[filename.Fold(filename.Stem(name))], f.byStem[filename.Fold(name)]))
	return slices.DeleteFunc(files, func(file string) bool { return !recording.MayAnnotate(file) })
}
