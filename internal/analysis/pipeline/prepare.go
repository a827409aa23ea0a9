package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/keybeat/keybeat/internal/analysis/recording"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// Prepared is a record read from its files and described.
type Prepared struct {
	Description
	Recording ecg.Recording
	// BeatsFrom is Detect, or the name of the annotation file.
	BeatsFrom string
	Inputs    []Input
	// OtherHz has the rates that the recording would have with other leads.
	OtherHz []float64

	annotations []string // the path of that file, or of one for each piece
}

// A source is a recording's files, and how to read them.
type source struct {
	fsys    fs.FS
	file    string
	options Options
	record  recording.Record
}

func newSource(ctx context.Context, fsys fs.FS, file string, pieces []string, o Options) (source, error) {
	record, err := recording.NewRecord(ctx, fsys, file, pieces, o.Reading())
	return source{fsys, file, o, record}, err
}

func (s source) open() (ecg.Reader, []recording.Channel, error) { return s.record.Inspect() }

// locate is the first reading.
func (s source) locate(ctx context.Context, signalCopy io.Writer) (p Prepared, err error) {
	signal, channels, err := s.open()
	if err != nil {
		return p, err
	}
	defer signal.Close()
	p.Recording = signal.Recording()
	p.OtherHz = recording.OtherRates(channels, p.Recording.Hz)
	marks, err := s.record.Marked(s.options.Beats, p.Recording.Hz)
	if err != nil {
		return p, err
	}
	if p.BeatsFrom = Detect; marks.File != "" {
		p.BeatsFrom, p.annotations = marks.From(), marks.Files
	}
	if p.Description, err = locateAndCopy(ctx, signal, signalCopy, marks.Samples, s.options); err != nil {
		return p, naming(s.file, err)
	}
	p.Timeline.Gaps = withUnreadable(p.Timeline, marks.Unreadable)
	p.Evidence.Cut(&p.Timeline, marks.Seams, p.Detected)
	p.Recording.Leads = p.leads
	p.Recording.Samples, p.Warnings = p.Timeline.Samples, slices.Concat(signal.Warnings(), marks.Warnings, p.Warnings)
	return p, nil
}

// describe is the second reading, which completes what locate returned.
func (s source) describe(ctx context.Context, p Prepared, model []byte) (Prepared, error) {
	signal, _, err := s.open()
	if err != nil {
		return p, err
	}
	defer signal.Close()
	var digesting errgroup.Group
	digesting.Go(func() (err error) {
		p.Inputs, err = s.digestInputs(p.annotations)
		return err
	})
	d, err := Describe(ctx, signal, p.Description, s.options, model)
	if err = cmp.Or(err, digesting.Wait()); err != nil {
		return p, naming(s.file, err)
	}
	p.Description = d
	return p, nil
}

// naming puts the file's name before an error that lacks it.
func naming(file string, err error) error {
	if file == "." || strings.Contains(err.Error(), path.Base(file)) {
		return err
	}
	return fmt.Errorf("%s: %w", file, err)
}
