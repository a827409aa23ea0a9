package train

import (
	"path/filepath"

	"github.com/keybeat/keybeat/internal/study/split"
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
