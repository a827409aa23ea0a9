package result

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"time"

	"github.com/keybeat/keybeat/internal/pipeline"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// Meta is the content of result.json.
type Meta struct {
	FormatVersion  int              `json:"format_version"`
	ProgramVersion string           `json:"program_version"`
	Notice         string           `json:"notice"`
	Record         string           `json:"record"`
	Options        pipeline.Options `json:"options"`
	Inputs         []pipeline.Input `json:"inputs"`
	Recording      Recording        `json:"recording"`
	// BeatsFrom is "detect", or the annotation file that gave the positions.
	BeatsFrom string          `json:"beats_from"`
	Counts    Counts          `json:"counts"`
	Labels    LabelState      `json:"labels"`
	Rhythm    rhythm.Headline `json:"rhythm"`
	Gaps      []ecg.Gap       `json:"unreadable"`
	Warnings  []string        `json:"warnings"`
	// StageSeconds is the time of each stage, summed over its shards.
	StageSeconds map[string]float64 `json:"stage_seconds"`
	// Checksums ties this file to the analysis that it describes.
	Checksums Checksums `json:"checksums"`
}

const notice = "For research use only. Keybeat is not a certified medical device."

// Recording describes the signal.
type Recording struct {
	Format  string     `json:"format"`
	Hz      float64    `json:"fs"`
	Samples int64      `json:"samples"`
	Seconds float64    `json:"duration_s"`
	Leads   []ecg.Lead `json:"leads"`
	// Date and Clock are the recorder's at sample 0, where known.
	Date  string `json:"start_date,omitempty"`
	Clock string `json:"start_time,omitempty"`
}

func describe(rec ecg.Recording) Recording {
	r := Recording{Format: rec.Format, Hz: rec.Hz, Samples: rec.Samples, Seconds: float64(rec.Samples) / rec.Hz, Leads: rec.Leads}
	if rec.HasDate {
		r.Date = rec.Start.Format(time.DateOnly)
	}
	if rec.HasClock {
		r.Clock = rec.Start.Format(time.TimeOnly)
	}
	return r
}

// Counts are the sizes of the analysis.
type Counts struct {
	// Beats counts the rows of beats.csv, artefacts included.
	Beats    int `json:"beats"`
	Frames   int `json:"frames"`
	KeyBeats int `json:"key_beats"`
	Masters  int `json:"masters"`
}

// LabelState says which labels the artifacts show.
type LabelState struct {
	// Source is Unlabelled, Suggested or Reviewed.
	Source string `json:"source"`
	Expert int    `json:"expert"`
	// Unmatched counts labels in the log that lie near no beat of this analysis.
	Unmatched  int      `json:"unmatched,omitempty"`
	ErrorsLeft *float64 `json:"errors_left"`
	// LogBytes is the length of the label log when the artifacts were written.
	LogBytes int64 `json:"log_bytes"`
	// MastersSHA256 tells whether masters.csv has been edited since.
	MastersSHA256 string `json:"masters_sha256"`
}

// Checksums are the CRC-32C values that end the two binary files.
type Checksums struct {
	Analysis uint32 `json:"analysis"`
	Vectors  uint32 `json:"vectors"`
}

func (m Meta) annotationFile() string { return path.Base(m.Record) + annotationExt }

// ReadMeta reads the result.json of a record's folder.
func ReadMeta(dir string) (Meta, error) {
	var m Meta
	file := filepath.Join(dir, MetaFile)
	data, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return m, notAResult(dir)
	}
	if err != nil {
		return m, err
	}
	// A field that fails to decode leaves the others set, so a newer version
	// is recognised even if its layout differs.
	err = json.Unmarshal(data, &m)
	if m.FormatVersion > FormatVersion {
		return m, tooNew(file, m.FormatVersion)
	}
	if err == nil && (m.FormatVersion < 1 || !(m.Recording.Hz > 0) || !filepath.IsLocal(m.annotationFile())) {
		err = errors.New("a required field is missing or wrong")
	}
	if err != nil {
		return m, damaged(file, err)
	}
	return m, nil
}

func notAResult(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, SummaryFile)); err == nil {
		return fmt.Errorf("%s holds the results of many records: name one of them, as in %s", dir, filepath.Join(dir, "RECORD"))
	}
	return fmt.Errorf("%s is not a record's result folder (it has no %s): name DIR/RECORD, where DIR is the --out of 'keybeat run' or 'keybeat collect'", dir, MetaFile)
}

func tooNew(file string, version int) error {
	return fmt.Errorf("%s has format version %d, and this program reads up to %d: upgrade Keybeat", file, version, FormatVersion)
}

func damaged(file string, cause error) error {
	return fmt.Errorf("%s is damaged (%w): delete %s beside it and run or collect the record again; its labels are kept", file, cause, MetaFile)
}
