package recording

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Survey is what reading a recording to its end shows. Its JSON is the
// output of 'keybeat info --json'.
type Survey struct {
	Record  string  `json:"record"`
	File    string  `json:"file"`
	Format  string  `json:"format,omitempty"`
	Hz      float64 `json:"hz,omitempty"`
	Samples int64   `json:"samples"`
	Seconds float64 `json:"seconds"`
	// Missing counts the samples that no lead has.
	Missing     int64     `json:"missing"`
	StartDate   string    `json:"start_date,omitempty"`
	StartTime   string    `json:"start_time,omitempty"`
	Channels    []Channel `json:"channels,omitempty"`
	Annotations string    `json:"annotations,omitempty"`
	Beats       int       `json:"beats,omitempty"`
	Pieces      []Piece   `json:"pieces,omitempty"`
	Warnings    []string  `json:"warnings,omitempty"`
	Error       string    `json:"error,omitempty"`
}

// NewSurvey reads the record with that path below dir, and the annotation file
// that beats names as the --beats flag does. Any pieces are as for NewRecord.
func NewSurvey(ctx context.Context, record, dir, path string, o Options, beats string, pieces ...string) Survey {
	s := Survey{Record: record, File: filepath.Join(dir, filepath.FromSlash(path))}
	if err := s.read(ctx, os.DirFS(dir), path, pieces, o, beats); err != nil {
		s.Error = err.Error()
	}
	return s
}

func (s *Survey) read(ctx context.Context, fsys fs.FS, name string, pieces []string, o Options, beats string) error {
	record, err := NewRecord(ctx, fsys, name, pieces, o)
	if err != nil {
		return err
	}
	r, channels, err := record.Inspect()
	if s.Channels, s.Pieces = channels, record.Pieces(); err != nil {
		return err
	}
	defer r.Close()
	rec := r.Recording()
	if s.Format, s.Hz = rec.Format, rec.Hz; rec.HasDate {
		s.StartDate = rec.Start.Format(time.DateOnly)
	}
	if rec.HasClock {
		s.StartTime = rec.Start.Format("15:04:05.999")
	}
	for buffer := ecg.NewBuffer(len(rec.Leads), 4096); ctx.Err() == nil; {
		n, err := r.Read(buffer)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		for i, v := range buffer[0][:n] {
			if v != v && !slices.ContainsFunc(buffer, func(lead []float32) bool { return lead[i] == lead[i] }) {
				s.Missing++
			}
		}
		s.Samples += int64(n)
	}
	marks, err := record.Marked(beats, rec.Hz)
	s.Seconds, s.Warnings, s.Beats = float64(s.Samples)/s.Hz, append(r.Warnings(), marks.Warnings...), len(marks.Samples)
	if marks.File != "" {
		s.Annotations = marks.From()
	}
	return err
}
