package corpus

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Rhythm is the beats of a recording without its signal.
type Rhythm []TimedBeat

// A TimedBeat is one beat of a Rhythm.
type TimedBeat struct {
	// RRSeconds is the interval before it.
	RRSeconds    float32
	Class        ecg.Class
	Fibrillation bool
}

// Rhythms returns the days of the Long-Term AF Database below root.
func Rhythms(root string) ([]Rhythm, error) {
	const hz = 128
	dir := filepath.Join(root, "ltafdb")
	files := os.DirFS(dir)
	names, _ := fs.Glob(files, "*.atr") // fails only for a bad pattern
	if len(names) == 0 {
		return nil, fmt.Errorf("%s has no annotation files: set KEYBEAT_DATA to the reference data", dir)
	}
	rhythms := make([]Rhythm, len(names))
	for i, name := range names {
		annotations, err := readAnnotations(files, strings.TrimSuffix(name, ".atr"), hz)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", filepath.Join(dir, name), err)
		}
		var last int64
		var fibrillation bool
		for _, a := range annotations {
			if a.Code.Symbol() == '+' {
				fibrillation = rhythmOf(a) == "(AFIB"
			} else if class := ecg.Label(a.Code.Symbol()).Class(); class != ecg.Unknown {
				rhythms[i], last = append(rhythms[i], TimedBeat{float32(a.Sample-last) / hz, class, fibrillation}), a.Sample
			}
		}
	}
	return rhythms, nil
}

// Rhythm returns that of a record without fibrillation.
func (r Record) Rhythm() (rhythm Rhythm) {
	for i := 1; i < len(r.Beats); i++ {
		rhythm = append(rhythm, TimedBeat{RRSeconds: float32(float64(r.Beats[i].Sample-r.Beats[i-1].Sample) / r.Hz), Class: r.Beats[i].Label.Class()})
	}
	return rhythm
}
