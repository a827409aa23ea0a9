package store

import (
	"os"

	"golang.org/x/sys/unix"
)

// startWriteback is only a hint, and reports nothing. Whoever needs the file on disk still syncs it.
func startWriteback(file string) {
	if f, err := os.Open(file); err == nil {
		defer f.Close()
		_ = unix.SyncFileRange(int(f.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WRITE)
	}
}
