//go:build !linux

package etcd

// AddressSpaceLimit finds no limit: only that of Linux is read.
func AddressSpaceLimit() (bytes uint64, limited bool) { return 0, false }

func canMap(int) bool { return true }
