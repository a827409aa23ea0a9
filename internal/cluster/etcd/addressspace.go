package etcd

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"

	"go.uber.org/zap/zapcore"
)

// ErrAddressSpace says that the process may not map the memory that it needs. The state is sound.
var ErrAddressSpace = errors.New("too little address space")

const (
	// AmpleAddressSpace is a limit, in bytes, that suits records of some days.
	AmpleAddressSpace = 4 << 30
	// leastHeapBytes is room for the heap of the smallest job. Go ends a process
	// whose heap cannot grow, so the lack of it can be explained only beforehand.
	leastHeapBytes = 192 << 20
)

// checkAddressSpace refuses a start that would run out of address space at once.
func checkAddressSpace() error {
	if !canMap(firstMappingBytes + leastHeapBytes) {
		return addressSpaceError()
	}
	return nil
}

func addressSpaceError() error {
	limit, limited := AddressSpaceLimit()
	if !limited {
		return fmt.Errorf("%w: the system refuses to map more memory; free some", ErrAddressSpace)
	}
	return fmt.Errorf("%w: 'ulimit -v' is %d KiB; raise it, or the batch job's limit on virtual memory, to %d KiB or more",
		ErrAddressSpace, limit>>10, max(AmpleAddressSpace, 2*limit)>>10)
}

// exitExplained ends the process after a fatal error of etcd, and gives the
// remedy if the database has outgrown the address space.
type exitExplained struct{}

func (exitExplained) OnWrite(_ *zapcore.CheckedEntry, fields []zapcore.Field) {
	for _, field := range fields {
		// bbolt passes on only the text of the error.
		if err, ok := field.Interface.(error); ok && strings.Contains(err.Error(), syscall.ENOMEM.Error()) {
			fmt.Fprintln(os.Stderr, addressSpaceError())
		}
	}
	os.Exit(1)
}
