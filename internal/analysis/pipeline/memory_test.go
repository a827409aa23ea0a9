// The race detector makes this test slow, and has nothing to find in it.

//go:build !race

package pipeline_test

import (
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/synth"
)

func liveBytes() int64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// Workers admit and refuse records by this figure, so it must follow the code.
func TestTheExpectedMemoryIsNearWhatARecordTakes(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(10)) // each collection is a measurement
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, c := range []struct {
		leads, cores int
		hours        float64
	}{{2, 2, 12}, {12, 2, 2}, {2, 1, 3}, {3, 8, 4}} {
		runtime.GOMAXPROCS(c.cores)
		spec, dir := synth.Rhythm{Seconds: c.hours * 3600, PerMinute: 75, V: 0.05}.Spec(1, 128), t.TempDir()
		spec.Leads = c.leads
		if err := spec.Write(dir, "r"); err != nil {
			t.Fatal(err)
		}
		runtime.GC()
		var expected, peak int64
		before, done := liveBytes(), make(chan error)
		go func() {
			_, err := pipeline.PrepareWithin(t.Context(), os.DirFS(dir), "r.hea", nil, pipeline.Defaults(), nil, io.Discard, func(bytes int64) error {
				expected = bytes
				return nil
			})
			done <- err
		}()
		for running := true; running; {
			select {
			case err := <-done:
				if running = false; err != nil {
					t.Fatal(err)
				}
			case <-time.After(time.Millisecond):
				peak = max(peak, liveBytes()-before)
			}
		}
		// A worker has a quarter more than it grants.
		if t.Logf("%+v: %d MiB expected, %d taken", c, expected>>20, peak>>20); 4*peak > 5*expected || 2*peak < expected {
			t.Error("measure again, and correct expectedMemory")
		}
	}
}
