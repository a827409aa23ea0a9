package archive

import (
	"context"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/internal/analysis/recording"
)

// readsAtOnce is how many files are looked into at once. In a bucket or on a
// network disk, each look is mostly waiting.
const readsAtOnce = 32

// Find returns the recordings in fsys and its nested folders, sorted by name.
// One that is broken, or a folder that cannot be listed, is an entry too and
// fails on Open. Other files, hidden folders, Keybeat's result folders and the
// segments of a multi-segment record are passed over.
func Find(fsys fs.FS) ([]Entry, error) {
	w := walker{Tree: NewTree(fsys)}
	if err := w.list(".").err; err != nil {
		return nil, err
	}
	if err := w.walk(".", nil); err != nil {
		return nil, err
	}
	entries, err := w.recordings(w.files)
	return withNames(append(entries, w.unlisted...)), err
}

// Named returns the recordings at the top of the tree that a name stands for:
// that of a record, with or without its extension, or of one of its files. It
// opens only the files that have such a name.
func (t *Tree) Named(name string) ([]Entry, error) {
	top := t.list(".")
	if top.err != nil {
		return nil, top.err
	}
	entries, err := t.recordings(slices.DeleteFunc(slices.Clone(top.files), func(file string) bool {
		stem, wanted := filename.Fold(harmless(filename.Stem(file))), filename.Fold(harmless(name))
		// makeUnique may have added to a name, after an underscore.
		return hidden(file) || stem != wanted && stem != filename.Stem(wanted) && !strings.HasPrefix(wanted, stem+"_")
	}))
	return slices.DeleteFunc(withNames(entries), func(e Entry) bool {
		return e.Path != name && e.Name != name && (e.Name+path.Ext(name) != name || !slices.Contains(e.Files, name))
	}), err
}

func withNames(entries []Entry) []Entry {
	names := make([]*Entry, len(entries))
	for i := range entries {
		names[i] = &entries[i]
	}
	makeUnique(names)
	slices.SortFunc(entries, byName)
	return entries
}

// recordings returns those that have their main file among files. The headers
// come first, so that the files which they list need not be opened.
func (t *Tree) recordings(files []string) ([]Entry, error) {
	parts := make([][]string, len(files))               // nil for a file that is no recording
	_ = forEach(files, func(i int, name string) error { // what is broken in a header is left for Open
		if recording.IsHeader(name) {
			parts[i] = t.parts(name)
		}
		return nil
	})
	claimed := map[string]bool{}
	for i, header := range files {
		for _, file := range parts[i] {
			claimed[file] = claimed[file] || file != header
		}
	}
	err := forEach(files, func(i int, name string) error {
		if parts[i] != nil || claimed[name] {
			return nil
		}
		ok, err := recording.Is(t.fsys, name)
		if err != nil {
			return filename.About(name, err)
		} else if ok {
			parts[i] = []string{name}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var entries []Entry
	for i, name := range files {
		if parts[i] != nil && !claimed[name] {
			entries = append(entries, t.entry(name, parts[i]))
		}
	}
	return entries, nil
}

// forEach visits many files at once, and no more after an error.
func forEach(files []string, visit func(i int, name string) error) error {
	group, failed := errgroup.WithContext(context.Background())
	group.SetLimit(readsAtOnce)
	for i := 0; i < len(files) && failed.Err() == nil; i++ {
		group.Go(func() error { return visit(i, files[i]) })
	}
	return group.Wait()
}

// A walker gathers the files that may be recordings, and opens none.
type walker struct {
	*Tree
	files    []string
	unlisted []Entry // the folders that could not be listed
}

// housekeeping holds the folders that disks and archivers keep for themselves.
var housekeeping = map[string]bool{"lost+found": true, "__macosx": true, "$recycle.bin": true, "system volume information": true, "@eadir": true}

func hidden(name string) bool {
	base := path.Base(name)
	return base[0] == '.' || strings.HasPrefix(base, "~$") || housekeeping[strings.ToLower(base)]
}

func (w *walker) walk(dir string, above []fs.FileInfo) error {
	// Only a link can lead back to a folder above.
	if info, err := fs.Stat(w.fsys, dir); err == nil {
		if slices.ContainsFunc(above, func(other fs.FileInfo) bool { return os.SameFile(info, other) }) {
			return nil
		}
		above = append(above, info)
	}
	f := w.list(dir)
	if filename.Unreadable(f.err) {
		w.unlisted = append(w.unlisted, Entry{Name: dir, Path: dir})
		return nil
	} else if f.err != nil {
		return f.err
	}
	has := func(base string) bool { return w.locate(path.Join(dir, base)) != "" }
	if has("masters.csv") && has("beats.csv") && has("result.json") {
		return nil
	}
	for _, name := range f.files {
		if !hidden(name) {
			w.files = append(w.files, name)
		}
	}
	for _, name := range f.folders {
		if !hidden(name) {
			if err := w.walk(name, above); err != nil {
				return err
			}
		}
	}
	return nil
}
