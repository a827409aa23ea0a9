package train

import (
	"fmt"
	"path/filepath"

	"github.com/keybeat/keybeat/internal/study/augment"
	"github.com/keybeat/keybeat/internal/study/corpus"
)

// Reference returns the named records of one database below dataDir.
func Reference(dataDir, database string, names []string) ([]Record, error) {
	paths := make([]string, len(names))
	for i, name := range names {
		paths[i] = filepath.Join(dataDir, database, name)
	}
	records, _, err := Source{Reference: "atr"}.Find(paths)
	return records, err
}

// courses says what the embedded auto model learns from a record of each database.
var courses = map[string]Course{
	"mitdb":    {Weight: 1, Varied: 40, Spliced: 48},
	"svdb":     {Weight: 1, Varied: 40, Spliced: 48},
	"nsrdb":    {Weight: 2, Varied: 60, Spliced: 48, RhythmShares: 10},
	"qtdb":     {Weight: 0.5, Varied: 12, Spliced: 36},
	"vfdb":     {Weight: 0.3, Varied: 16},
	"cinc2017": {Weight: 0.01, Varied: 2},
}

// EmbeddedMaterial returns what the embedded auto model learns from, below dataDir.
func EmbeddedMaterial(dataDir string) (m Material, err error) {
	for _, load := range []func(string) ([]corpus.Record, error){corpus.Labelled, corpus.ByRhythm} {
		records, err := load(dataDir)
		if err != nil {
			return m, err
		}
		for _, r := range records {
			c := courses[r.Database]
			c.Record = r
			m.Courses = append(m.Courses, c)
		}
	}
	noise, err := corpus.TrainingNoise(dataDir)
	if err != nil {
		return m, err
	}
	m.Noise = augment.NewNoise(noise)
	m.Rhythms, err = corpus.Rhythms(dataDir)
	return m, err
}

// FoldFile returns the path in dir of the model that has not seen a fold.
func FoldFile(dir string, fold int) string {
	return filepath.Join(dir, fmt.Sprintf("without-%d.json", fold))
}
