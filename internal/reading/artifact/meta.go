package artifact

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/labellog"
)

// Meta is the content of result.json.
type Meta struct {
	stored.Manifest
	Figures
}

// ReadMeta reads the result.json of a record's folder. After an error, it
// returns what could be read.
func ReadMeta(dir string) (Meta, error) {
	file := filepath.Join(dir, stored.ManifestFile)
	data, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return Meta{}, notAResult(dir)
	} else if err != nil {
		return Meta{}, err
	}
	return DecodeMeta(file, data)
}

// DecodeMeta is ReadMeta for the content of a result.json, which its errors call file.
func DecodeMeta(file string, data []byte) (Meta, error) {
	var m Meta
	err := m.Decode(file, data, &m.Figures)
	m.completeEarlier()
	return m, err
}

func notAResult(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, SummaryFile)); err == nil {
		return fmt.Errorf("%s holds the results of many records: name one of them, as in %s", dir, filepath.Join(dir, "RECORD"))
	}
	return fmt.Errorf("%s is not a record's result folder (it has no %s): name DIR/RECORD, where DIR is the --out of 'keybeat run' or 'keybeat collect'", dir, stored.ManifestFile)
}

// AnnotationFile returns the name of the record's WFDB annotation file.
func (m Meta) AnnotationFile() string { return path.Base(m.Record) + ".kb" }

// AllWarnings returns those of the pipeline and those about the labels.
func (m Meta) AllWarnings() []string {
	if m.Labels.Unmatched == 0 {
		return m.Warnings
	}
	warning := fmt.Sprintf("%d expert labels in %s lie near no beat of this analysis, and are kept but not used", m.Labels.Unmatched, labellog.File)
	// At a wrong rate, about one label in four falls on a beat.
	if m.Labels.Unmatched > max(1, m.Labels.Expert/2) {
		warning += "; if an earlier release took them on a lead of another sampling rate, the rest may be on the wrong beats until the record is run again"
	}
	return append(slices.Clone(m.Warnings), warning)
}
