package worker

import (
	"fmt"
	"os"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// freeAddressSpace returns what 'ulimit -v' leaves for the heap.
func freeAddressSpace() (uint64, error) {
	var limit unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_AS, &limit); err != nil || limit.Cur == unix.RLIM_INFINITY {
		return 0, memlimit.ErrNoLimit
	}
	sizes, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		return 0, err
	}
	var pages uint64
	if _, err := fmt.Sscan(string(sizes), &pages); err != nil {
		return 0, err
	}
	// The heap never gives addresses back, and leaves holes in those that it has.
	const usablePercent = 75
	return (limit.Cur-min(pages*uint64(os.Getpagesize()), limit.Cur))*usablePercent/100 + programBytes, nil
}
