package result

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/disk"
	"github.com/keybeat/keybeat/internal/reading/labellog"
)

// tableFiles lists what the pipeline writes besides stored.SignalFiles, with result.json last.
func tableFiles(m artifact.Meta) []string {
	const firstWithEpisodes = 3
	files := []string{artifact.BeatsFile, artifact.MastersFile, m.AnnotationFile(), artifact.ReportFile}
	if m.FormatVersion >= firstWithEpisodes {
		files = append(files, artifact.EpisodesFile)
	}
	return append(files, stored.ManifestFile)
}

// Installed reports whether dir holds, whole and with its labels published,
// the result whose result.json had this digest when the pipeline wrote it.
func Installed(dir, resultJSONSHA256 string) bool {
	return TablesInstalled(dir, resultJSONSHA256) && Missing(dir, stored.SignalFiles()) == nil
}

// Stamped reports whether the files in dir are of that result. Some may be missing.
func Stamped(dir, resultJSONSHA256 string) bool {
	stamp, err := os.ReadFile(filepath.Join(dir, stampFile))
	return err == nil && string(stamp) == resultJSONSHA256
}

// Missing returns those of the files that dir lacks.
func Missing(dir string, names []string) (missing []string) {
	for _, name := range names {
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			missing = append(missing, name)
		}
	}
	return missing
}

// Install moves a new result from staging, on the same disk, into dir. Labels
// already in dir stay, and are applied to the new result. If it is cut short,
// Installed stays false and installing again mends the folder.
func Install(staging, dir string) error { return install(staging, dir, true) }

func install(staging, dir string, withSignal bool) error {
	meta, err := artifact.ReadMeta(staging)
	if err != nil {
		return err
	}
	asWritten, err := os.ReadFile(filepath.Join(staging, stored.ManifestFile))
	if err != nil {
		return err
	}
	digest := fmt.Sprintf("%x", sha256.Sum256(asWritten))
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return disk.Locked(filepath.Join(dir, publishLockFile), func() error {
		var log labellog.Log
		err := disk.Locked(filepath.Join(dir, logLockFile), func() (err error) {
			if log, err = labellog.Read(dir); err != nil {
				return err
			}
			if log.Size > 0 && !withSignal {
				return ErrLabelled
			}
			if err := carryOver(log, dir, staging, meta); err != nil {
				return err
			}
			if err := rescueEdits(dir, log); err != nil {
				return err
			}
			// A result that an earlier release computed brings no episodes to replace those of another.
			old, files := []string{stampFile, artifact.EpisodesFile}, tableFiles(meta)
			if withSignal {
				files = append(stored.SignalFiles(), files...)
			} else if !Stamped(dir, digest) {
				old = append(old, stored.SignalFiles()...)
			}
			return moveIn(staging, dir, old, files)
		})
		if err == nil && log.Size > 0 {
			err = republish(dir)
		}
		if err != nil {
			return err
		}
		return disk.Replace(filepath.Join(dir, stampFile), disk.Bytes([]byte(digest)))
	})
}

// moveIn removes the old files from dir, and then moves the others there, each list in its order.
func moveIn(staging, dir string, old, files []string) error {
	for _, name := range old {
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for _, name := range files {
		if err := os.Rename(filepath.Join(staging, name), filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	disk.SyncDir(dir)
	return nil
}

// CatchUp rewrites the artifacts in dir if they lack labels that are in its log.
func CatchUp(dir string) error {
	if !Unpublished(dir) {
		return nil
	}
	return disk.Locked(filepath.Join(dir, publishLockFile), func() error { return republish(dir) })
}

func republish(dir string) error {
	f, err := Open(dir)
	if err != nil {
		return err
	}
	defer f.Close()
	return f.publish()
}
