package train

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/recording"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/internal/reading/summary"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Source says how to read labelled records.
type Source struct {
	// Reading and Reference apply to archives. Reference is the extension of
	// the annotation files, or "auto".
	Reading   recording.Options
	Reference string
	// ExpertOnly leaves out the labels of a result folder that were propagated.
	ExpertOnly bool
}

// Find returns the labelled records below paths, which are archives, records or
// result folders, and a warning for each record that has no labels. A record
// that cannot be read is an error: a model must not lack it unnoticed.
func (s Source) Find(paths []string) (records []Record, warnings []string, err error) {
	var archives, folders []string
	for _, path := range paths {
		// A path that cannot be listed gets its error from Resolve.
		names, _ := summary.List(path)
		if len(names) == 0 {
			archives = append(archives, path)
		}
		for _, name := range names {
			folders = append(folders, filepath.Join(path, filepath.FromSlash(name)))
		}
	}
	found, err := archive.Resolve(archives)
	if err != nil {
		return nil, nil, err
	}
	keep := func(r Record, err error, lack string) error {
		switch {
		case err != nil && !errors.Is(err, recording.ErrNoAnnotations):
			return err
		case slices.ContainsFunc(r.Classes(), isBeat):
			records = append(records, r)
		default:
			warnings = append(warnings, fmt.Sprintf("%s is left out: %s", r.Name, lack))
		}
		return nil
	}
	for _, local := range found {
		r, err := s.annotated(local)
		if err := keep(r, err, "it has no annotation file with labelled beats"); err != nil {
			return nil, warnings, err
		}
	}
	slices.Sort(folders)
	for _, dir := range slices.Compact(folders) {
		r, err := s.reviewed(dir)
		if err := keep(r, err, "no expert has labelled a beat of it"); err != nil {
			return nil, warnings, err
		}
	}
	if len(records) == 0 {
		return nil, warnings, errors.New("no record has labels: name an archive with annotation files (see --reference), or result folders that have been through 'keybeat label' or 'keybeat review'")
	}
	return records, warnings, nil
}

func (s Source) annotated(local archive.Local) (Record, error) {
	files := os.DirFS(local.Dir)
	r := Record{Name: local.Name, Folder: local.Dir, Open: func() (ecg.Reader, error) { return recording.Open(files, local.Path, s.Reading) }}
	signal, err := r.Open()
	if err != nil {
		return r, err
	}
	defer signal.Close()
	rec := signal.Recording()
	r.Beats, _, err = recording.Beats(files, local.Path, s.Reference, rec.Hz)
	r.Beats = slices.DeleteFunc(r.Beats, func(b ecg.Beat) bool {
		return b.Label.Class() == ecg.X || b.Sample < 0 || rec.Samples > 0 && b.Sample >= rec.Samples
	})
	return r, err
}

// reviewed takes no label of a class that the expert has not named, which would only
// teach a model its own errors.
func (s Source) reviewed(dir string) (Record, error) {
	r := Record{Name: filepath.ToSlash(dir), Folder: filepath.Dir(dir), Open: func() (ecg.Reader, error) {
		folder, err := result.Open(dir)
		if err != nil {
			return nil, err
		}
		return folderSignal{folder.Trace.Reader(), folder}, nil
	}}
	if stored.CheckSignal(dir) != nil { // a folder with labels is always collected whole
		return r, nil
	}
	folder, err := result.Open(dir)
	if err != nil {
		return r, err
	}
	defer folder.Close()
	l := folder.Reading()
	if l.State != reading.Reviewed {
		return r, nil
	}
	r.Gaps = folder.Timeline.Gaps
	for i, beat := range l.Beats() {
		if s.ExpertOnly || l.Source(i) == reading.Suggested {
			beat.Label = l.Given[i]
		}
		if beat.Label.Class() != ecg.X {
			r.Beats = append(r.Beats, beat)
		}
	}
	return r, nil
}

// folderSignal closes the folder with its signal.
type folderSignal struct {
	ecg.Reader
	folder *result.Folder
}

func (s folderSignal) Close() error { return errors.Join(s.Reader.Close(), s.folder.Close()) }
