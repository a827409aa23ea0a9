package archive

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/internal/analysis/recording"
)

// A Local is a recording on this machine: an entry of os.DirFS(Dir).
type Local struct {
	Dir string
	Entry
}

// Resolve returns the recordings that command-line arguments name, sorted by
// name. An argument is a folder, or a record with or without its extension.
// A recording that is named twice comes once. When names from two folders
// clash, both get their folder's name in front. The order of the arguments
// does not matter.
func Resolve(paths []string) ([]Local, error) {
	var all []candidate
	trees := map[string]*Tree{}
	for _, arg := range paths {
		dir, entries, err := resolve(arg, trees)
		if err != nil {
			return nil, err
		}
		root, err := filepath.Abs(dir)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			all = append(all, candidate{Local{dir, e}, filepath.ToSlash(root)})
		}
	}
	// Of two ways to one file, the one from the outermost folder names it.
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(a.root, b.root) })
	seen, parts := map[string]bool{}, map[string]bool{}
	for _, c := range all {
		for _, file := range c.Files {
			if recording.IsHeader(c.Path) && recording.IsHeader(file) && filename.Fold(file) != filename.Fold(c.Path) {
				parts[path.Join(c.root, file)] = true
			}
		}
	}
	all = slices.DeleteFunc(all, func(c candidate) bool {
		file := path.Join(c.root, c.Path)
		again := seen[file] || parts[file] // "dir/*.hea" names a record's segments too
		seen[file] = true
		return again
	})
	qualify(all)

	locals, names := make([]Local, len(all)), make([]*Entry, len(all))
	for i, c := range all {
		locals[i], names[i] = c.Local, &locals[i].Entry
	}
	makeUnique(names)
	slices.SortFunc(locals, func(a, b Local) int { return byName(a.Entry, b.Entry) })
	return locals, nil
}

type candidate struct {
	Local
	root string // Dir, absolute and with slashes
}

// qualify puts as many parent folders before names as it takes to tell apart
// those from different folders.
func qualify(all []candidate) {
	above := map[string]string{} // of each root, the part that is not in its names yet
	for _, c := range all {
		above[c.root] = c.root
	}
	for changed := true; changed; {
		owner, clashing := map[string]string{}, map[string]bool{}
		for _, c := range all {
			if other, ok := owner[filename.Fold(c.Name)]; ok && other != c.root {
				clashing[other], clashing[c.root] = true, true
			}
			owner[filename.Fold(c.Name)] = c.root
		}
		changed = false
		for i, c := range all {
			if parent := path.Base(above[c.root]); clashing[c.root] && parent != "/" && parent != "." {
				all[i].Name, changed = parent+"/"+c.Name, true
			}
		}
		for root := range clashing {
			above[root] = path.Dir(above[root])
		}
	}
}

func resolve(arg string, trees map[string]*Tree) (dir string, entries []Entry, err error) {
	info, statErr := os.Stat(arg)
	isFolder := statErr == nil && info.IsDir()
	switch {
	case arg == "":
		return "", nil, errors.New("a path is empty; name a recording or a folder")
	case isFolder:
		if entries, err = Find(os.DirFS(arg)); err != nil {
			return "", nil, filename.About(arg, err)
		}
		if len(entries) > 0 {
			return arg, entries, nil
		}
	case statErr == nil && !info.Mode().IsRegular():
		return "", nil, fmt.Errorf("%s: not a regular file; a recording is read more than once, so save it to a file first", arg)
	case statErr != nil && !errors.Is(statErr, fs.ErrNotExist):
		return "", nil, filename.About(arg, statErr)
	}

	dir, name := filepath.Dir(filepath.Clean(arg)), validName(filepath.Base(arg))
	if trees[dir] == nil {
		trees[dir] = NewTree(os.DirFS(dir))
	}
	t := trees[dir]
	var mains []string
	if statErr == nil && !isFolder {
		mains = t.ownersOf(name)
	} else {
		mains = t.recordingsNamed(name)
	}
	switch {
	case len(mains) == 0 && isFolder:
		return "", nil, fmt.Errorf("%s: no recording in this folder; Keybeat reads %s files, and 'keybeat info FILE' tells why a file is not taken for one", arg, recording.FormatNames())
	case len(mains) == 0:
		return "", nil, fmt.Errorf("%s: no such recording or folder", arg)
	case len(mains) > 1:
		return "", nil, fmt.Errorf("%s: could be any of %s; add the extension", arg, strings.Join(mains, ", "))
	}
	return dir, []Entry{t.Entry(mains[0])}, nil
}

// ownersOf returns the recording that a file is or, like "100.dat", belongs to.
// Any other file stands for itself, so that Open can say what is wrong with it.
func (t *Tree) ownersOf(name string) []string {
	if ok, _ := recording.Is(t.fsys, name); !ok && !recording.IsText(name) {
		if mains := t.recordingsNamed(filename.Stem(name)); len(mains) > 0 {
			return mains
		}
	}
	return []string{name}
}

// recordingsNamed returns the recordings with this name before the extension.
// As in WFDB programs, the bare name means the WFDB record if there is one.
func (t *Tree) recordingsNamed(name string) []string {
	for _, header := range recording.HeaderNames(name) {
		if found := t.locate(header); found != "" {
			return []string{found}
		}
	}
	return slices.DeleteFunc(slices.Clone(t.list(".").byStem[filename.Fold(name)]), func(file string) bool {
		ok, _ := recording.Is(t.fsys, file) // what cannot be read is not meant
		return !ok
	})
}
