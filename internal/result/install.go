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

	"github.com/keybeat/keybeat/internal/pipeline"
)

// computedFiles lists what the pipeline writes, with result.json last.
func computedFiles(m Meta) []string {
	return []string{TraceFile, VectorsFile, AnalysisFile, BeatsFile, MastersFile, m.annotationFile(), ReportFile, MetaFile}
}

// Installed reports whether dir holds, whole and with its labels published,
// the result whose result.json had this digest when the pipeline wrote it.
func Installed(dir, resultJSONSHA256 string) bool {
	stamp, err := os.ReadFile(filepath.Join(dir, stampFile))
	if err != nil || string(stamp) != resultJSONSHA256 {
		return false
	}
	meta, err := ReadMeta(dir)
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
	meta, err := ReadMeta(staging)
	if err != nil {
		return err
	}
	asWritten, err := os.ReadFile(filepath.Join(staging, MetaFile))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return locked(filepath.Join(dir, publishLockFile), func() error {
		var log labelLog
		err := locked(filepath.Join(dir, logLockFile), func() (err error) {
			if log, err = readLog(dir); err != nil {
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
		if err == nil && log.size > 0 {
			err = republish(dir)
		}
		if err != nil {
			return err
		}
		return replaceFile(filepath.Join(dir, stampFile), bytesWriter(fmt.Appendf(nil, "%x", sha256.Sum256(asWritten))))
	})
}

// checkReplaceable refuses to overwrite a newer format, or to carry one
// recording's labels over to another that merely has the same name.
func checkReplaceable(staging, dir string, next Meta, log labelLog) error {
	old, err := ReadMeta(dir)
	if old.FormatVersion > FormatVersion {
		return err
	}
	known := err == nil && len(old.Inputs) > 0
	if !known || len(log.entries) == 0 || len(next.Inputs) > 0 && signalDigest(old) == signalDigest(next) {
		return nil
	}
	// The same recording may come back in another format; its beats then tell.
	r, err := loadBinary(filepath.Join(staging, AnalysisFile), next.Checksums.Analysis, readAnalysis)
	if err != nil {
		return err
	}
	same := old.Recording.Hz == next.Recording.Hz
	for _, entry := range log.entries {
		for _, c := range entry.Changes {
			_, found := r.Timeline.Index(c.Sample)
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
func signalDigest(m Meta) string {
	return slices.MaxFunc(m.Inputs, func(a, b pipeline.Input) int { return cmp.Compare(a.Bytes, b.Bytes) }).SHA256
}

func moveIn(staging, dir string, meta Meta) error {
	if err := os.Remove(filepath.Join(dir, stampFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, name := range computedFiles(meta) {
		if err := os.Rename(filepath.Join(staging, name), filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	syncDir(dir)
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
