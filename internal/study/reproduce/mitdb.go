package reproduce

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/realign"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// A wholeBeat is a beat of the MIT-BIH Arrhythmia Database.
type wholeBeat struct {
	patient string
	symbol  byte
}

// mitdbHz is the rate of every record of that database.
const mitdbHz = 360

// A wholeRecord is one of its records, with a symbol for each beat. Flutter
// waves count as beats here, since Delgado et al. cluster them.
type wholeRecord struct {
	fsys     fs.FS
	name     string
	timeline ecg.Timeline
	beats    []wholeBeat
}

// wholeRecords reads the annotations of the named records.
func wholeRecords(dataDir string, names []string) ([]wholeRecord, error) {
	dir := filepath.Join(dataDir, "mitdb")
	var records []wholeRecord
	for _, name := range names {
		r := wholeRecord{fsys: os.DirFS(dir), name: name, timeline: ecg.Timeline{Hz: mitdbHz}}
		if err := r.readBeats(); err != nil {
			return nil, fmt.Errorf("%s: %w; the tables need the whole MIT-BIH Arrhythmia Database there (see keybeat fetch)", dir, err)
		}
		records = append(records, r)
	}
	return records, nil
}

func readAnnotations(fsys fs.FS, file string, hz float64) ([]wfdb.Annotation, error) {
	f, err := fsys.Open(file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	annotations, err := wfdb.ReadAnnotations(f, hz)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return annotations, nil
}

func (r *wholeRecord) readBeats() error {
	annotations, err := readAnnotations(r.fsys, r.name+".atr", mitdbHz)
	if err != nil {
		return err
	}
	patient := r.name
	if patient == "202" { // The database's one pair of records from one person.
		patient = "201"
	}
	for _, a := range annotations {
		if symbol := a.Code.Symbol(); symbol == '!' || ecg.Label(symbol).Class() != ecg.Unknown {
			r.timeline.Beats = append(r.timeline.Beats, a.Sample)
			r.beats = append(r.beats, wholeBeat{patient, symbol})
		}
	}
	return nil
}

// listBeats returns the beats of all records, one record after another.
func listBeats(records []wholeRecord) []wholeBeat {
	var beats []wholeBeat
	for _, r := range records {
		beats = append(beats, r.beats...)
	}
	return beats
}

// visitBeats calls visit for each beat, which it names by its place in listBeats.
// The signal is cleaned, as in the product, or left as it was recorded.
func visitBeats(ctx context.Context, records []wholeRecord, clean bool, visit func(int, dsp.Window, realign.Intervals)) error {
	first := 0
	for _, r := range records {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := r.cut(clean, func(beat int, w dsp.Window) { visit(first+beat, w, realign.Around(r.timeline, beat)) }); err != nil {
			return fmt.Errorf("record %s: %w", r.name, err)
		}
		first += len(r.beats)
	}
	return nil
}

func (r wholeRecord) cut(clean bool, visit func(int, dsp.Window)) error {
	reader, err := wfdb.Open(r.fsys, r.name+".hea")
	if err != nil {
		return err
	}
	defer reader.Close()
	if err := reader.Select([]int{0}); err != nil {
		return err
	}
	if clean {
		return dsp.Cut(dsp.Clean(reader), r.timeline.Beats, visit)
	}
	return dsp.Cut(reader, r.timeline.Beats, visit)
}
