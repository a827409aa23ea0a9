// Package dayrecord builds the long record of the speed and memory benchmarks:
// the 48 records of the MIT-BIH Arrhythmia Database end to end, 24.07 hours
// and 109,494 beats of real signal. It mixes 47 people, so it says nothing
// about accuracy.
package dayrecord

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// All 48 records have this rate, and two signals in format 212.
const (
	hz            = 360
	bytesPerFrame = 3
)

// Write joins the records in the folder mitdb, days times over, into the WFDB
// record dir/name, with its .atr file.
func Write(mitdb, dir, name string, days int) error {
	signals, _ := filepath.Glob(filepath.Join(mitdb, "[12][0-9][0-9].dat")) // the pattern is well formed
	if len(signals) != 48 {
		return fmt.Errorf("%s holds %d of the 48 mitdb records: get them with 'keybeat fetch mitdb %[1]s'", mitdb, len(signals))
	}
	return join(slices.Repeat(signals, days), dir, name)
}

// WriteForTests is Write for one day, from the 24 records that are not for
// reporting only, twice over.
func WriteForTests(mitdb, dir, name string) error {
	var signals []string
	for _, record := range split.ForTraining() {
		signals = append(signals, filepath.Join(mitdb, record+".dat"))
	}
	return join(slices.Repeat(signals, 2), dir, name)
}

func join(signals []string, dir, name string) error {
	base := filepath.Join(dir, name)
	dat, err := os.Create(base + ".dat")
	if err != nil {
		return err
	}
	var j joiner
	for i := 0; i < len(signals) && err == nil; i++ {
		err = j.add(dat, signals[i])
	}
	var atr bytes.Buffer
	if err = errors.Join(err, dat.Close(), wfdb.WriteAnnotations(&atr, j.annotations)); err != nil {
		return err
	}
	header := fmt.Sprintf("%s 2 %d %d\n", name, hz, j.frames) + strings.Repeat(name+".dat 212 200 11 1024\n", 2)
	return errors.Join(os.WriteFile(base+".atr", atr.Bytes(), 0o666), os.WriteFile(base+".hea", []byte(header), 0o666))
}

type joiner struct {
	frames      int64
	annotations []wfdb.Annotation
}

func (j *joiner) add(dat *os.File, signalFile string) error {
	signal, err := os.ReadFile(signalFile)
	if err != nil {
		return err
	}
	atr, err := os.ReadFile(strings.TrimSuffix(signalFile, ".dat") + ".atr")
	if err != nil {
		return err
	}
	annotations, err := wfdb.ReadAnnotations(bytes.NewReader(atr), hz)
	if err != nil {
		return err
	}
	for _, a := range annotations {
		a.Sample += j.frames
		j.annotations = append(j.annotations, a)
	}
	j.frames += int64(len(signal) / bytesPerFrame)
	_, err = dat.Write(signal)
	return err
}
