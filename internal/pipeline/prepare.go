package pipeline

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/keybeat/keybeat/internal/archive"
	"github.com/keybeat/keybeat/internal/trace"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// An Input identifies a file that a result was computed from.
type Input struct {
	File   string `json:"file"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// Prepared is a record read from its files and described.
type Prepared struct {
	Description
	Recording ecg.Recording
	// BeatsFrom is Detect, or the name of the annotation file.
	BeatsFrom string
	Inputs    []Input
}

// Prepare reads a recording twice, to Locate its beats and to Describe them.
// The first reading also stores the signal in signalCopy, unless that is nil.
func Prepare(ctx context.Context, fsys fs.FS, file string, o Options, model []byte, signalCopy io.Writer) (Prepared, error) {
	var p Prepared
	open := func() (ecg.Reader, error) { return archive.Open(fsys, file, archive.Options{Leads: o.Leads, Hz: o.Hz}) }

	signal, err := open()
	if err != nil {
		return p, err
	}
	defer signal.Close()
	p.Recording = signal.Recording()
	marks, err := archive.Marked(fsys, file, o.Beats, p.Recording.Hz)
	if err != nil {
		return p, err
	}
	if p.BeatsFrom = Detect; marks.File != "" {
		p.BeatsFrom = path.Base(marks.File)
	}
	t, warnings, err := Locate(ctx, copying(signal, signalCopy), marks.Samples)
	if err != nil {
		return p, naming(file, err)
	}
	p.Recording.Samples = t.Samples

	again, err := open()
	if err != nil {
		return p, err
	}
	defer again.Close()
	var digesting errgroup.Group
	digesting.Go(func() (err error) {
		p.Inputs, err = digestInputs(fsys, file, marks.File)
		return err
	})
	p.Description, err = Describe(ctx, again, t, o, model)
	if err = cmp.Or(err, digesting.Wait()); err != nil {
		return p, naming(file, err)
	}
	p.Warnings = slices.Concat(signal.Warnings(), marks.Warnings, warnings, p.Warnings)
	return p, nil
}

// naming puts the file's name before an error that lacks it.
func naming(file string, err error) error {
	if strings.Contains(err.Error(), path.Base(file)) {
		return err
	}
	return fmt.Errorf("%s: %w", file, err)
}

// copying returns a reader that stores what passes through it in w, if w is not nil.
func copying(r ecg.Reader, w io.Writer) ecg.Reader {
	if w == nil {
		return r
	}
	return &tee{Reader: r, copy: trace.NewWriter(w, r.Recording())}
}

type tee struct {
	ecg.Reader
	copy *trace.Writer
	read [][]float32
}

func (t *tee) Read(dst [][]float32) (int, error) {
	n, err := t.Reader.Read(dst)
	t.read = t.read[:0]
	for _, lead := range dst {
		t.read = append(t.read, lead[:n])
	}
	copyErr := t.copy.Write(t.read)
	if copyErr == nil && errors.Is(err, io.EOF) {
		copyErr = t.copy.Close()
	}
	return n, cmp.Or(copyErr, err)
}

func digestInputs(fsys fs.FS, file, annotations string) ([]Input, error) {
	files, err := archive.Files(fsys, file)
	if err != nil {
		return nil, err
	}
	if annotations != "" && !slices.Contains(files, annotations) {
		files = append(files, annotations)
	}
	inputs := make([]Input, len(files))
	for i, name := range files {
		if inputs[i], err = digest(fsys, name); err != nil {
			return nil, err
		}
	}
	return inputs, nil
}

func digest(fsys fs.FS, name string) (Input, error) {
	f, err := fsys.Open(name)
	if err != nil {
		return Input{}, err
	}
	defer f.Close()
	hash := sha256.New()
	n, err := io.Copy(hash, f)
	return Input{File: path.Base(name), Bytes: n, SHA256: fmt.Sprintf("%x", hash.Sum(nil))}, err
}
