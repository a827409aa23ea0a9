package reproduce

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
	"github.com/keybeat/keybeat/pkg/qrs"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

var boundaryNames = [...]string{"QRS onset", "QRS offset", "T offset"}

// A markedBeat is a beat whose waves a cardiologist has marked in the QT Database.
type markedBeat struct {
	sample int64
	// boundaries follow boundaryNames; one that is not marked is 0.
	boundaries [len(boundaryNames)]int64
	hasP       bool
}

// markedBeats reads the marks, which put each wave's peak between brackets.
func markedBeats(annotations []wfdb.Annotation) (beats []markedBeat) {
	bracket := func(i int, symbol byte) int64 {
		if i < 0 || i >= len(annotations) || annotations[i].Code.Symbol() != symbol {
			return 0
		}
		return annotations[i].Sample
	}
	hasP := false
	for i, a := range annotations {
		switch symbol := a.Code.Symbol(); {
		case symbol == 'p':
			hasP = true
		case symbol == 't' && len(beats) > 0:
			beats[len(beats)-1].boundaries[2] = bracket(i+1, ')')
		case ecg.Label(symbol).Class() != ecg.Unknown:
			beats = append(beats, markedBeat{a.Sample, [...]int64{bracket(i-1, '('), bracket(i+1, ')'), 0}, hasP})
			hasP = false
		}
	}
	return beats
}

// delineation gathers our differences from the marks, for one lead.
type delineation struct {
	errorsMs [len(boundaryNames)][]float64
	// marked and found count the beats without a P mark, then those with one.
	marked, found [2]int
}

func (d *delineation) add(b markedBeat, waves qrs.Waves, hz float64) {
	for k, ours := range []float64{waves.OnsetSeconds, waves.OffsetSeconds, waves.TOffsetSeconds} {
		if b.boundaries[k] != 0 {
			d.errorsMs[k] = append(d.errorsMs[k], 1000*(ours-float64(b.boundaries[k]-b.sample)/hz))
		}
	}
	p := 0
	if b.hasP {
		p = 1
	}
	if d.marked[p]++; waves.HasP {
		d.found[p]++
	}
}

// delineate compares both leads of every record in dir that has marks.
func delineate(dir, pattern string) (leads [2]delineation, records int, err error) {
	fsys := os.DirFS(dir)
	files, _ := fs.Glob(fsys, pattern+".q1c") // the patterns are well formed
	for _, file := range files {
		if err := delineateRecord(&leads, fsys, strings.TrimSuffix(file, ".q1c")); err != nil {
			return leads, 0, fmt.Errorf("%s: %w", filepath.Join(dir, file), err)
		}
	}
	return leads, len(files), nil
}

func delineateRecord(leads *[2]delineation, fsys fs.FS, name string) error {
	signal, err := wfdb.Open(fsys, name+".hea")
	if err != nil {
		return err
	}
	defer signal.Close()
	rec := signal.Recording()
	if len(rec.Leads) < len(leads) {
		return errors.New("the record has one lead, not two")
	}
	annotations, err := readAnnotations(fsys, name+".q1c", rec.Hz)
	if err != nil {
		return err
	}
	beats, t := markedBeats(annotations), ecg.Timeline{Hz: rec.Hz}
	for _, b := range beats {
		t.Beats = append(t.Beats, b.sample)
	}
	// The marks pass over some beats, so a long interval is an unknown one.
	rr := append(t.RRSeconds(), math.NaN())
	for i := range rr {
		if rr[i] > 1.5 {
			rr[i] = math.NaN()
		}
	}
	return dsp.Cut(dsp.Clean(signal), t.Beats, func(i int, w dsp.Window) {
		for l := range leads {
			leads[l].add(beats[i], qrs.Delineate(w, l, rr[i], rr[i+1]), rec.Hz)
		}
	})
}

func printDelineation(w io.Writer, dataDir string) error {
	dir := filepath.Join(dataDir, "qtdb")
	leads, records, err := delineate(dir, "*")
	if err != nil {
		return err
	}
	if records == 0 {
		fmt.Fprintf(w, "Delineation is not checked: the QT Database is not in %s.\n\n", dir)
		return nil
	}
	var rows [][]string
	add := func(name string, beats int, cell func(d delineation) string) {
		rows = append(rows, []string{name, fmt.Sprint(beats), cell(leads[0]), cell(leads[1])})
	}
	for k, name := range boundaryNames {
		add(name+", ms", len(leads[0].errorsMs[k]), func(d delineation) string {
			mean, deviation := stat.MeanStdDev(d.errorsMs[k], nil)
			return fmt.Sprintf("%+.1f ± %.1f [%.0f]", mean, deviation, medianSize(d.errorsMs[k]))
		})
	}
	for p, name := range []string{"P found where none is marked, %", "P found where one is marked, %"} {
		add(name, leads[0].marked[p], func(d delineation) string { return share(d.found[p], d.marked[p]).String() })
	}
	printTable(w, fmt.Sprintf("Delineation of %d records of the QT Database: ours less the marks, mean ± deviation [median size]", records),
		[]string{"Mark", "Beats", "Lead A", "Lead B"}, rows)
	return nil
}

func medianSize(x []float64) float64 {
	if len(x) == 0 {
		return math.NaN()
	}
	sizes := make([]float64, len(x))
	for i, v := range x {
		sizes[i] = math.Abs(v)
	}
	return numeric.Median(sizes)
}
