package archive

import (
	"context"
	"errors"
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

// List returns the recordings in fsys and its nested folders, sorted by name.
// One that is broken, or a folder that cannot be listed, is an entry too and
// fails on Open. Other files, hidden folders, Keybeat's result folders and the
// segments of a multi-segment record are passed over. Those of the other
// files that may be recordings are returned as skipped.
func List(fsys fs.FS) ([]Entry, []Skipped, error) {
	w := walker{Tree: NewTree(fsys)}
	if err := w.list(".").err; err != nil {
		return nil, nil, err
	}
	if err := w.walk(".", nil); err != nil {
		return nil, nil, err
	}
	entries, skipped, err := w.recordings(w.files)
	return withNames(append(entries, w.unlisted...)), append(skipped, w.hidden...), err
}

// Named returns the recordings at the top of the tree that a name stands for:
// that of a record, with or without its extension, or of a WFDB record's signal
// or annotation file. It opens only the files that have such a name, and refuses
// any other file that may be a recording.
func (t *Tree) Named(name string) ([]Entry, error) {
	top := t.list(".")
	if top.err != nil {
		return nil, top.err
	}
	entries, skipped, err := t.recordings(slices.DeleteFunc(slices.Clone(top.files), func(file string) bool {
		stem, wanted := filename.Fold(harmless(filename.Stem(file))), filename.Fold(harmless(name))
		// makeUnique may have added to a name, after an underscore.
		return hidden(file) || stem != wanted && stem != filename.Stem(wanted) && !strings.HasPrefix(wanted, stem+"_")
	}))
	meant := func(e Entry) bool { return e.Name == name }
	if slices.Contains(top.files, name) {
		owner := t.ownerOf(name)
		meant = func(e Entry) bool { return e.Path == owner }
	}
	entries = slices.DeleteFunc(withNames(entries), func(e Entry) bool { return !meant(e) })
	if i := slices.IndexFunc(skipped, func(s Skipped) bool { return s.File == name }); i >= 0 && len(entries) == 0 {
		return nil, errors.New(skipped[i].Reason)
	}
	return entries, err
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
func (t *Tree) recordings(files []string) ([]Entry, []Skipped, error) {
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
	doubts := make([]string, len(files))
	err := forEach(files, func(i int, name string) error {
		if parts[i] != nil || claimed[name] {
			return nil
		}
		ok, err := recording.Is(t.fsys, name)
		if err != nil {
			return filename.About(name, err)
		} else if ok {
			parts[i] = []string{name}
		} else {
			doubts[i] = validName(recording.Doubt(t.fsys, name))
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	var entries []Entry
	var skipped []Skipped
	for i, name := range files {
		if parts[i] != nil && !claimed[name] {
			entries = append(entries, t.entry(name, parts[i]))
		} else if doubts[i] != "" {
			skipped = append(skipped, Skipped{name, doubts[i]})
		}
	}
	return entries, skipped, nil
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
	hidden   []Skipped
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
		} else if base := path.Base(name); base[0] == '.' && !strings.HasPrefix(base, "._") && recording.NamedAsOne(name) {
			w.hidden = append(w.hidden, Skipped{name, "the file is hidden; if it is a recording, take the dot off its name"})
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
