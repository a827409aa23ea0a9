package archive

import (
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

// add takes in what one argument names.
func (r *resolver) add(arg string) error {
	if r.trees == nil {
		r.trees, r.skipped = map[string]*Tree{}, map[string]Skipped{}
	}
	info, err := os.Stat(arg)
	switch {
	case arg == "":
		return errors.New("a path is empty; name a recording or a folder")
	case err == nil && info.IsDir():
		return r.addFolder(arg)
	case err == nil && !info.Mode().IsRegular():
		return fmt.Errorf("%s: not a regular file; a recording is read more than once, so save it to a file first", arg)
	case err == nil:
		t, dir, name := r.beside(arg)
		owner := t.ownerOf(name)
		is, _ := recording.Is(t.fsys, owner) // Open says why it cannot be read
		return r.keep(dir, !is && !recording.IsText(owner) && recording.Doubt(t.fsys, owner) == "", t.Entry(owner))
	case !errors.Is(err, fs.ErrNotExist):
		return filename.About(arg, err)
	}
	return r.addRecord(arg, fmt.Errorf("%s: no such recording or folder", arg))
}

func (r *resolver) addFolder(dir string) error {
	entries, skipped, err := List(os.DirFS(dir))
	if err != nil {
		return filename.About(dir, err)
	}
	root, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	for _, s := range skipped {
		r.skipped[path.Join(filepath.ToSlash(root), s.File)] = Skipped{filepath.Join(dir, filepath.FromSlash(s.File)), s.Reason}
	}
	if len(entries) > 0 {
		return r.keep(dir, false, entries...)
	}
	none := fmt.Errorf("%s: %w; Keybeat reads %s files", dir, errNoRecording, recording.FormatNames())
	if len(skipped) > 0 {
		return fmt.Errorf("%w\n%s, which 'keybeat info --skipped FOLDER' lists, starting with\n  %s: %s", none, CountSkipped(len(skipped)), skipped[0].File, skipped[0].Reason)
	}
	return r.addRecord(dir, fmt.Errorf("%w, and 'keybeat info FILE' tells why a file is not taken for one", none))
}

// CountSkipped says, as a clause, that so many files are skipped.
func CountSkipped(n int) string {
	if n == 1 {
		return "1 file that may be a recording is skipped"
	}
	return fmt.Sprintf("%d files that may be recordings are skipped", n)
}

// addRecord takes arg for a record's name without its extension.
func (r *resolver) addRecord(arg string, ifNone error) error {
	t, dir, name := r.beside(arg)
	switch mains := t.recordingsNamed(name); len(mains) {
	case 0:
		return ifNone
	case 1:
		return r.keep(dir, false, t.Entry(mains[0]))
	default:
		return fmt.Errorf("%s: could be any of %s; add the extension", arg, strings.Join(mains, ", "))
	}
}

// beside returns the folder that arg lies in, and its name there.
func (r *resolver) beside(arg string) (t *Tree, dir, name string) {
	dir = filepath.Dir(filepath.Clean(arg))
	if r.trees[dir] == nil {
		r.trees[dir] = NewTree(os.DirFS(dir))
	}
	return r.trees[dir], dir, validName(filepath.Base(arg))
}

func (r *resolver) keep(dir string, aside bool, entries ...Entry) error {
	root, err := filepath.Abs(dir)
	for _, e := range entries {
		r.found = append(r.found, candidate{Local{dir, e}, filepath.ToSlash(root), aside})
	}
	return err
}

// ownerOf returns the WFDB record that a file such as "100.dat" or "100.atr" belongs to.
// Any other file stands for itself, so that Open can say what is wrong with it.
func (t *Tree) ownerOf(name string) string {
	if header := t.headerOf(filename.Stem(name)); header != "" && header != name && recording.StandsFor(t.fsys, name, t.parts(header)) {
		return header
	}
	return name
}

// headerOf returns the header of the record with this name, or "".
func (t *Tree) headerOf(record string) string {
	for _, header := range recording.HeaderNames(record) {
		if found := t.locate(header); found != "" {
			return found
		}
	}
	return ""
}

// recordingsNamed returns the recordings with this name before the extension.
// As in WFDB programs, the bare name means the WFDB record if there is one.
func (t *Tree) recordingsNamed(name string) []string {
	if header := t.headerOf(name); header != "" {
		return []string{header}
	}
	return slices.DeleteFunc(slices.Clone(t.list(".").byStem[filename.Fold(name)]), func(file string) bool {
		ok, _ := recording.Is(t.fsys, file) // what cannot be read is not meant
		return !ok
	})
}
