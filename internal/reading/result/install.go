package result

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/pipeline"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/disk"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/version"
)

// computedFiles lists what the pipeline writes, with result.json last.
func computedFiles(m artifact.Meta) []string {
	return []string{stored.TraceFile, stored.VectorsFile, stored.AnalysisFile, artifact.BeatsFile, artifact.MastersFile, m.AnnotationFile(), artifact.ReportFile, stored.ManifestFile}
}

// Installed reports whether dir holds, whole and with its labels published,
// the result whose result.json had this digest when the pipeline wrote it.
func Installed(dir, resultJSONSHA256 string) bool {
	stamp, err := os.ReadFile(filepath.Join(dir, stampFile))
	if err != nil || string(stamp) != resultJSONSHA256 {
		return false
	}
	meta, err := artifact.ReadMeta(dir)
	if err != nil || stale(dir, meta) {
		return false
	}
	return !slices.ContainsFunc(computedFiles(meta), func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return err != nil
	})
}

// Install moves a new result from staging, on the same disk, into dir. Labels
// already in dir stay, and are applied to the new result. If it is cut short,
// Installed stays false and installing again mends the folder.
func Install(staging, dir string) error {
	meta, err := artifact.ReadMeta(staging)
	if err != nil {
		return err
	}
	asWritten, err := os.ReadFile(filepath.Join(staging, stored.ManifestFile))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return disk.Locked(filepath.Join(dir, publishLockFile), func() error {
		var log labellog.Log
		err := disk.Locked(filepath.Join(dir, logLockFile), func() (err error) {
			if log, err = labellog.Read(dir); err != nil {
				return err
			}
			if err := checkReplaceable(staging, dir, meta, log); err != nil {
				return err
			}
			if err := rescueEdits(dir, log); err != nil {
				return err
			}
			return moveIn(staging, dir, meta)
		})
		if err == nil && log.Size > 0 {
			err = republish(dir)
		}
		if err != nil {
			return err
		}
		return disk.Replace(filepath.Join(dir, stampFile), disk.Bytes(fmt.Appendf(nil, "%x", sha256.Sum256(asWritten))))
	})
}

// checkReplaceable refuses to overwrite a newer format, or to carry one
// recording's labels over to another that merely has the same name.
func checkReplaceable(staging, dir string, next artifact.Meta, log labellog.Log) error {
	old, err := artifact.ReadMeta(dir)
	if errors.As(err, new(version.NewerFormat)) {
		return err
	}
	known := len(old.Inputs) > 0
	if !known || len(log.Entries) == 0 || len(next.Inputs) > 0 && signalDigest(old) == signalDigest(next) {
		return nil
	}
	// The same recording may come back in another format; its beats then tell.
	t, err := stored.ReadTimeline(staging, next.Manifest)
	if err != nil {
		return err
	}
	same := old.Recording.Hz == next.Recording.Hz
	for _, entry := range log.Entries {
		for _, c := range entry.Changes {
			_, found := t.Index(c.Sample)
			same = same && found
		}
	}
	if !same {
		return fmt.Errorf("%s holds expert labels for a different recording of the same name, and was left as it is: move it away or choose another --out", dir)
	}
	return nil
}

// signalDigest returns that of the largest input, which is the signal: headers
// are edited more often than recordings are.
func signalDigest(m artifact.Meta) string {
	return slices.MaxFunc(m.Inputs, func(a, b pipeline.Input) int { return cmp.Compare(a.Bytes, b.Bytes) }).SHA256
}

func moveIn(staging, dir string, meta artifact.Meta) error {
	if err := os.Remove(filepath.Join(dir, stampFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, name := range computedFiles(meta) {
		if err := os.Rename(filepath.Join(staging, name), filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	disk.SyncDir(dir)
	return nil
}

func republish(dir string) error {
	f, err := Open(dir)
	if err != nil {
		return err
	}
	defer f.Close()
	return f.publish()
}
