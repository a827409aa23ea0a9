package worker

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

const (
	// programBytes is what the program takes with no task: its code, its models and its connections.
	programBytes = 48 << 20
	// Tasks get this much of the rest. The remainder is for garbage, and for what a task takes before it is stopped.
	tasksPercent = 80
	// minLimitBytes leaves room for a short record.
	minLimitBytes = 128 << 20
)

// limitBytes returns the memory that the process may take; 0 if the system does not tell.
func limitBytes() int64 {
	limit := uint64(math.MaxInt64)
	for _, source := range []memlimit.Provider{memlimit.FromCgroup, memlimit.FromSystem, freeAddressSpace} {
		if bytes, err := source(); err == nil && bytes > 0 {
			limit = min(limit, bytes)
		}
	}
	return int64(limit % math.MaxInt64)
}

// keepWithin has tasks and the garbage collector keep the process within a limit.
func (c *Config) keepWithin(limit int64) {
	if limit == 0 {
		return
	}
	limit = max(limit, minLimitBytes)
	c.MemoryBytes = (limit - programBytes) * tasksPercent / 100 / taskBytes * taskBytes
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(limit - programBytes - (limit-programBytes)*(100-tasksPercent)/200)
	}
	most := c.MemoryBytes
	c.UsedBytes = func() int64 {
		if liveBytes() > most { // a task that has ended since may have taken that
			runtime.GC()
		}
		return liveBytes()
	}
}

// liveBytes is the heap as the last collection left it. Near the limit, one follows another closely.
func liveBytes() int64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
