package train

import (
	"context"
	"path/filepath"

	"github.com/keybeat/keybeat/internal/split"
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

// AutoRecords returns what the embedded auto model learns from: DS1, then svdb.
func AutoRecords(dataDir string) ([]Record, error) {
	ds1, err := Reference(dataDir, "mitdb", split.DS1())
	if err != nil {
		return nil, err
	}
	svdb, err := Reference(dataDir, "svdb", split.SVDB())
	return append(ds1, svdb...), err
}

// HeldOut returns, by the name of each of AutoRecords, the file of an auto
// model that is trained as the embedded one is but has not seen that record.
// Figures on those records need these models in its place.
func HeldOut(ctx context.Context, dataDir string, folds int) (map[string][]byte, error) {
	records, err := AutoRecords(dataDir)
	if err != nil {
		return nil, err
	}
	t, err := New(ctx, records, Options{Kind: "auto"})
	if err != nil {
		return nil, err
	}
	files, err := t.OutOfFold(ctx, folds)
	models := make(map[string][]byte, len(files))
	for i, file := range files {
		models[records[i].Name] = file
	}
	return models, err
}
