package worker

import "golang.org/x/sys/unix"

// freeBytes returns the room on a folder's disk, or 0 if the folder cannot be examined.
func freeBytes(dir string) int64 {
	var disk unix.Statfs_t
	if unix.Statfs(dir, &disk) != nil {
		return 0
	}
	return int64(disk.Bavail * uint64(disk.Bsize))
}
