//go:build !linux

package worker

import "github.com/KimMachineGun/automemlimit/memlimit"

// freeAddressSpace finds no limit: only that of Linux is read.
func freeAddressSpace() (uint64, error) { return 0, memlimit.ErrNoLimit }
