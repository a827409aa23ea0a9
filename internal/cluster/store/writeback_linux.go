package store

import (
	"os"

	"golang.org/x/sys/unix"
)

// startWriteback reports nothing: whoever needs the file on disk syncs it, and learns of any failure then.
func startWriteback(file string) {
	if f, err := os.Open(file); err == nil {
		defer f.Close()
		_ = unix.SyncFileRange(int(f.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WRITE)
	}
}
