//go:build cgo

package program

// Releases are built without cgo, but a plain 'go build' uses it for package net.
// glibc then reserves 64 MiB of address space for each thread's allocations, which
// on many cores exceeds a batch system's limit. Next to nothing is allocated in C,
// so one arena will do. That must be set before Go starts its threads.

/*
#include <malloc.h>

__attribute__((constructor)) static void use_one_arena(void) {
#ifdef M_ARENA_MAX
	mallopt(M_ARENA_MAX, 1);
#endif
}
*/
import "C"
