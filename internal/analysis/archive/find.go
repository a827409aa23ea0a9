package archive

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/internal/analysis/recording"
)

// Find returns the recordings in fsys and its nested folders, sorted by name.
// One that is broken, or a folder that cannot be listed, is an entry too and
// fails on Open. Other files, hidden folders, Keybeat's result folders and the
// segments of a multi-segment record are passed over.
func Find(fsys fs.FS) ([]Entry, error) {
	w := walker{tree: newTree(fsys), claimed: map[string]bool{}}
	if err := w.list(".").err; err != nil {
		return nil, err
	}
	if err := w.walk(".", nil); err != nil {
		return nil, err
	}
	// A header claims its segments wherever in the walk they came.
	entries := slices.DeleteFunc(w.entries, func(e Entry) bool { return w.claimed[e.Path] })
	names := make([]*Entry, len(entries))
	for i := range entries {
		names[i] = &entries[i]
	}
	makeUnique(names)
	slices.SortFunc(entries, byName)
	return entries, nil
}

type walker struct {
	*tree
	entries []Entry
	claimed map[string]bool // the segments and signal files of the headers met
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
		w.entries = append(w.entries, Entry{Name: dir, Path: dir})
		return nil
	} else if f.err != nil {
		return f.err
	}
	has := func(base string) bool { return w.locate(path.Join(dir, base)) != "" }
	if has("masters.csv") && has("beats.csv") && has("result.json") {
		return nil
	}
	for _, name := range f.files {
		if recording.IsHeader(name) && !hidden(name) {
			w.addRecord(name)
		}
	}
	for _, name := range f.files {
		if recording.IsHeader(name) || hidden(name) || w.claimed[name] {
			continue
		}
		if ok, err := recording.Is(w.fsys, name); err != nil {
			return filename.About(name, err)
		} else if ok {
			w.entries = append(w.entries, w.entry(name, []string{name}))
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

func (w *walker) addRecord(header string) {
	files := recording.Parts(w.fsys, header, w.locate)
	for _, file := range files {
		w.claimed[file] = w.claimed[file] || file != header
	}
	w.entries = append(w.entries, w.entry(header, files))
}

func (t *tree) entry(name string, files []string) Entry {
	return Entry{Name: filename.Stem(name), Path: name, Files: sortedSet(append(files, t.companions(name)...))}
}
