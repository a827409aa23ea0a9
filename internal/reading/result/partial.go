package result

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/disk"
)

// ErrLabelled means that a folder has labels, which cannot be applied to a
// result that lacks the signal. The folder is as it was.
var ErrLabelled = errors.New("the folder has labels, so it needs the signal")

// TablesInstalled is Installed for all but stored.SignalFiles.
func TablesInstalled(dir, resultJSONSHA256 string) bool {
	if !Stamped(dir, resultJSONSHA256) {
		return false
	}
	meta, err := artifact.ReadMeta(dir)
	return err == nil && !stale(dir, meta) && Missing(dir, tableFiles(meta)) == nil
}

// InstallTables is Install for a result without stored.SignalFiles. Those of
// another result are removed from dir, and those of this one stay. It returns
// ErrLabelled if dir has labels.
func InstallTables(staging, dir string) error { return install(staging, dir, false) }

// AddSignal moves these of stored.SignalFiles from staging into dir, which must
// be Stamped with their result's digest. It touches no other file, so that
// labels typed into masters.csv are still there for 'keybeat label'.
func AddSignal(staging, dir, resultJSONSHA256 string, names []string) error {
	return disk.Locked(filepath.Join(dir, publishLockFile), func() error {
		if !Stamped(dir, resultJSONSHA256) {
			return fmt.Errorf("%s: %w", dir, ErrReplaced)
		}
		return moveIn(staging, dir, nil, names)
	})
}
