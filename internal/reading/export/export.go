// Package export writes the signal of a result folder with its present reading,
// as EDF+ or as a WFDB record, for other programs. docs/export.md describes both.
//
// It reads the signal twice: once to fit each lead into 16 bits, and once to write it.
package export

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/keybeat/keybeat/internal/reading"
)

// Folder is the default place of an export, within the record's folder. A new
// run leaves it alone, and a search for recordings enters no record's folder.
const Folder = "export"

// Options say what to write, and where.
type Options struct {
	// Format is "edf" or "wfdb".
	Format string
	// Out is a folder, or the path of the .edf or .hea file. It may be empty.
	Out string
	// Force allows replacing files that are no earlier export of the recording.
	Force bool
}

// An Outcome tells of a finished export.
type Outcome struct {
	// Files starts with the one that programs open.
	Files []string
	// Status says in a few words how far the review has got.
	Status   string
	Warnings []string
}

// A format is one value of --format.
type format struct {
	name string
	// extensions follow the name in the export's files. The main file is the first.
	extensions []string
	// rename returns the nearest name that the format allows.
	rename func(string) string
	write  func(ctx context.Context, r *record, name string, save sink) (warnings []string, err error)
}

var formats = []format{
	{"edf", []string{edfExtension, edfExtension + annotationsExtension}, func(name string) string { return name }, writeEDF},
	{"wfdb", []string{headerExtension, samplesExtension, annotationsExtension}, wfdbName, writeWFDB},
}

// Check returns an error if the options make no sense for any record.
func (o Options) Check() error {
	_, _, err := o.parse()
	return err
}

// parse returns the format and, if Out is a file, its name less the extension.
func (o Options) parse() (f format, name string, err error) {
	ext := filepath.Ext(o.Out)
	var named format
	for _, known := range formats {
		if strings.EqualFold(o.Format, known.name) {
			f = known
		}
		if strings.EqualFold(ext, known.extensions[0]) {
			named, name = known, strings.TrimSuffix(filepath.Base(o.Out), ext)
		}
	}
	switch {
	case o.Format == "":
		err = errors.New("--format is required: give edf or wfdb")
	case f.name == "":
		err = fmt.Errorf("--format %q is not known: give edf or wfdb", o.Format)
	case named.name == "":
	case ext != f.extensions[0] || name == "":
		err = fmt.Errorf("--out %s does not go with --format %s: name a folder, or a file such as NAME%s", o.Out, f.name, f.extensions[0])
	case f.rename(name) != name:
		err = fmt.Errorf("--out %s: a WFDB record's name has up to %d letters, digits and underscores: call it %s%s", o.Out, maxNameBytes, f.rename(name), ext)
	}
	return f, name, err
}

// Write exports the reading of the record whose folder is dir. It gives the files their
// names only when all are whole, so an error or a cancelled ctx leaves an earlier export as it was.
func Write(ctx context.Context, dir string, r *reading.Reading, o Options) (Outcome, error) {
	f, name, err := o.parse()
	if err != nil {
		return Outcome{}, err
	}
	p := newPlace(dir, r.Analysis.Manifest, f, name, o)
	if err := p.check(); err != nil {
		return Outcome{}, err
	}
	rec, err := newRecord(ctx, r)
	if err != nil {
		return Outcome{}, fmt.Errorf("%s: %w", dir, err)
	}
	out := Outcome{Files: p.files(), Status: rec.status}
	err = p.install(func(save sink) (err error) {
		out.Warnings, err = f.write(ctx, rec, p.name, save)
		return err
	})
	return out, err
}
