// Package detector measures the beat detector on annotated recordings, which it
// holds in memory. The trainer of the detector reads its records with it too.
package detector

import (
	"bytes"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// A Record is a signal with its true beats.
type Record struct {
	Name  string
	Hz    float64
	Leads [][]float32
	Beats []ecg.Beat
	// Flutter lists the episodes of ventricular flutter, which are not scored.
	Flutter []ecg.Span
}

// Load reads the named WFDB records of a folder.
func Load(dir string, names ...string) ([]Record, error) {
	fsys := os.DirFS(dir)
	records := make([]Record, len(names))
	for i, name := range names {
		records[i].Name = name
		if err := records[i].read(fsys); err != nil {
			return nil, fmt.Errorf("%s: %w", dir, err)
		}
	}
	return records, nil
}

func (r *Record) read(fsys fs.FS) error {
	signal, err := wfdb.Open(fsys, r.Name+".hea")
	if err != nil {
		return err
	}
	defer signal.Close()
	r.Hz = signal.Recording().Hz
	if r.Leads, err = ecg.ReadAll(signal); err != nil {
		return err
	}
	file, err := fs.ReadFile(fsys, r.Name+".atr")
	if err != nil {
		return err
	}
	annotations, err := wfdb.ReadAnnotations(bytes.NewReader(file), r.Hz)
	r.Beats = wfdb.Beats(annotations)
	for _, a := range annotations {
		if a.Code.Symbol() == '[' {
			r.Flutter = append(r.Flutter, ecg.Span{Start: a.Sample, End: math.MaxInt64})
		} else if a.Code.Symbol() == ']' && len(r.Flutter) > 0 {
			r.Flutter[len(r.Flutter)-1].End = a.Sample
		}
	}
	return err
}

// Reader streams the signal.
func (r Record) Reader() ecg.Reader {
	return ecg.NewReader(ecg.Recording{Hz: r.Hz, Leads: make([]ecg.Lead, len(r.Leads))}, r.Leads)
}

// FirstLeads returns the records with their first n leads alone.
func FirstLeads(records []Record, n int) []Record {
	records = slices.Clone(records)
	for i := range records {
		records[i].Leads = records[i].Leads[:n]
	}
	return records
}
