package archive

import (
	"cmp"
	"errors"
	"maps"
	"path"
	"slices"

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
	records, _, err := Gather(paths, false)
	return records, err
}

// Gather is Resolve that also returns the files in the folders that may be recordings
// and are in no record. With join, the recordings of each folder are the pieces of one.
func Gather(paths []string, join bool) ([]Local, []Skipped, error) {
	var r resolver
	for _, arg := range paths {
		if err := r.add(arg); err != nil {
			return nil, nil, err
		}
	}
	all := r.distinct()
	skipped := r.skippedBeside(all)
	if join {
		all = joinCandidates(all)
	}
	qualify(all)

	locals, names := make([]Local, len(all)), make([]*Entry, len(all))
	for i, c := range all {
		locals[i], names[i] = c.Local, &locals[i].Entry
	}
	makeUnique(names)
	slices.SortFunc(locals, func(a, b Local) int { return byName(a.Entry, b.Entry) })
	return locals, skipped, nil
}

// SkippedIn returns the skipped files of Gather, also of a folder without any recording.
func SkippedIn(paths []string) ([]Skipped, error) {
	var r resolver
	for _, arg := range paths {
		if err := r.add(arg); err != nil && !errors.Is(err, errNoRecording) {
			return nil, err
		}
	}
	return r.skippedBeside(r.distinct()), nil
}

var errNoRecording = errors.New("no recording in this folder")

// A resolver gathers what arguments name.
type resolver struct {
	trees   map[string]*Tree
	found   []candidate
	skipped map[string]Skipped // by absolute path
}

type candidate struct {
	Local
	root string // Dir, absolute and with slashes
	// aside is set for a file that was named and is surely no recording.
	aside bool
}

// distinct returns each recording once.
func (r *resolver) distinct() []candidate {
	all := slices.Clone(r.found)
	// Of two ways to one file, the one from the outermost folder names it.
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(a.root, b.root) })
	seen, parts, stems := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, c := range all {
		for _, file := range c.Files {
			if recording.IsHeader(c.Path) && recording.IsHeader(file) && filename.Fold(file) != filename.Fold(c.Path) {
				parts[path.Join(c.root, file)] = true
			}
		}
		if file := filename.Fold(path.Join(c.root, c.Path)); !c.aside {
			stems[file], stems[filename.Stem(file)] = true, true
		}
	}
	return slices.DeleteFunc(all, func(c candidate) bool {
		file := path.Join(c.root, c.Path)
		// "dir/*" names a record's segments and annotation files too.
		again := seen[file] || parts[file] || c.aside && stems[filename.Stem(filename.Fold(file))]
		seen[file] = true
		return again
	})
}

// skippedBeside leaves out the files that were also named, and so have a row of their own.
func (r *resolver) skippedBeside(records []candidate) []Skipped {
	for _, c := range records {
		delete(r.skipped, path.Join(c.root, c.Path))
	}
	return slices.SortedFunc(maps.Values(r.skipped), func(a, b Skipped) int { return cmp.Compare(a.File, b.File) })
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
