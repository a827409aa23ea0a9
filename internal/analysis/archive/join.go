package archive

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/filename"
)

// Join makes one entry of the recordings in each folder, named after the folder
// and sorted by name. top is the name of the folder that their paths start from.
func Join(entries []Entry, top string) []Entry {
	all := make([]candidate, len(entries))
	for i, e := range entries {
		all[i] = candidate{Local: Local{Entry: e}, root: "/" + top}
	}
	var joined []Entry
	for _, c := range joinCandidates(all) {
		joined = append(joined, c.Entry)
	}
	return withNames(joined)
}

// joinCandidates keeps the order of all. The first piece of a folder gives it its Dir.
func joinCandidates(all []candidate) (joined []candidate) {
	place := map[string]int{} // in joined, by absolute folder
	for _, c := range all {
		if c.Files == nil { // a folder that could not be listed
			joined = append(joined, c)
			continue
		}
		dir := path.Dir(c.Path)
		folder := path.Join(c.root, dir)
		if _, ok := place[folder]; !ok {
			place[folder] = len(joined)
			joined = append(joined, folderRecord(c, dir))
		}
		record := &joined[place[folder]]
		record.Pieces = append(record.Pieces, path.Base(c.Path))
		for _, file := range c.Files {
			record.Files = append(record.Files, path.Join(record.Path, strings.TrimPrefix(file, dir+"/")))
		}
	}
	for i, c := range joined {
		joined[i].Files, joined[i].Pieces = sortedSet(c.Files), sortedSet(c.Pieces)
	}
	return joined
}

// folderRecord returns the record, as yet without pieces, of a folder below the root of c.
func folderRecord(c candidate, dir string) candidate {
	if c.Entry = (Entry{Name: dir, Path: dir}); dir == "." {
		// Its name starts one folder higher, where qualify then goes on.
		c.Name, c.root = cmp.Or(strings.Trim(validName(path.Base(c.root)), "/"), "record"), path.Dir(c.root)
	}
	return c
}

// Joined returns the record that the pieces with these names in a folder make.
func (t *Tree) Joined(dir string, pieces []string) Entry {
	joined := Entry{Name: dir, Path: dir, Pieces: pieces}
	for _, piece := range pieces {
		joined.Files = append(joined.Files, t.Entry(path.Join(dir, piece)).Files...)
	}
	joined.Files = sortedSet(joined.Files)
	return joined
}

// Pieces returns the names of the recordings in one folder, sorted.
func (t *Tree) Pieces(dir string) ([]string, error) {
	f := t.list(dir)
	if f.err != nil && !filename.Unreadable(f.err) {
		return nil, f.err
	}
	entries, _, err := t.recordings(slices.DeleteFunc(slices.Clone(f.files), hidden))
	var pieces []string
	for _, e := range entries {
		pieces = append(pieces, path.Base(e.Path))
	}
	return sortedSet(pieces), err
}
