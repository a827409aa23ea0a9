package worker

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"
)

func TestTheScratchOfEarlierReleasesIsSweptWithCare(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("folders have no mode")
	}
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	for name, folder := range map[string]struct {
		mode os.FileMode
		age  time.Duration
	}{"keybeat-1": {0o700, 2 * unlockedAge}, "keybeat-2": {0o700, 0}, "keybeat-20261225": {0o750, 2 * unlockedAge}, "keybeat-mine": {0o700, 2 * unlockedAge}} {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.Mkdir(path, folder.mode), os.Chmod(path, folder.mode), os.Chtimes(path, time.Time{}, time.Now().Add(-folder.age))); err != nil {
			t.Fatal(err)
		}
	}
	if n := sweepScratch(""); n != 0 {
		t.Errorf("%d folders were taken from the temporary folder", n)
	}
	n := sweepScratch(dir)
	if _, err := os.Stat(filepath.Join(dir, "keybeat-1")); n != 1 || err == nil {
		t.Errorf("%d folders were removed, want only the old one that a worker made", n)
	}
}
