package etcd

import (
	"errors"

	"golang.org/x/sys/unix"
)

// AddressSpaceLimit returns the limit that 'ulimit -v' sets, in bytes.
func AddressSpaceLimit() (bytes uint64, limited bool) {
	var limit unix.Rlimit
	err := unix.Getrlimit(unix.RLIMIT_AS, &limit)
	return limit.Cur, err == nil && limit.Cur != unix.RLIM_INFINITY
}

// canMap reserves address space, with no memory behind it, and gives it back.
func canMap(bytes int) bool {
	space, err := unix.Mmap(-1, 0, bytes, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err == nil {
		err = unix.Munmap(space)
	}
	return !errors.Is(err, unix.ENOMEM)
}
