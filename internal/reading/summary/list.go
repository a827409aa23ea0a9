package summary

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/stored"
)

// List returns the records that have a folder below out, sorted, as
// slash-separated paths. If out is itself a record's folder, that is ".".
func List(out string) ([]string, error) {
	var records []string
	err := fs.WalkDir(os.DirFS(out), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if name != "." && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		if _, err := os.Stat(filepath.Join(out, filepath.FromSlash(name), stored.ManifestFile)); err == nil {
			records = append(records, name)
			return fs.SkipDir
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("listing the results in %s: %w", out, err)
	}
	slices.Sort(records)
	return records, nil
}
