package coordinator_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/worker"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// trafficOf analyses a mounted archive of one record, and returns what the workers
// exchanged, the size of the signal's file and the sizes of the result's files.
func trafficOf(t *testing.T, workers int, scratch string) (sum worker.Traffic, signal int64, results map[string]int64) {
	root := t.TempDir()
	c := newCluster(t, coordinator.Config{Roots: rt.Must(store.ParseRoots([]string{fileURL(root)}))})
	c.check(synth.Typical(1, 1800).Write(root, "r"))
	c.startCoordinator()
	all := make([]*worker.Worker, workers)
	for i := range all {
		all[i] = worker.New(worker.Config{Conn: c.dial(), Store: c.config.Store, Name: fmt.Sprint("w", i), Slots: 1, Scratch: scratch})
		c.background(all[i].Run)
	}
	s := client.Submission{URLs: []string{fileURL(root)}, Options: pipeline.Defaults(), Sizing: &pb.Sizing{Frames: 2}}
	s.Options.Runs = 3
	_, records := c.await(c.submit(s), pb.State_STATE_DONE)

	for _, w := range all {
		sum = sum.Plus(w.Traffic())
	}
	results = map[string]int64{}
	for _, f := range records[0].Files {
		results[f.Name] = f.Size
	}
	return sum, rt.Must(os.Stat(filepath.Join(root, "r.dat"))).Size(), results
}

func TestLargeObjectsTravelOnce(t *testing.T) {
	for _, workers := range []int{1, 3} {
		got, signal, results := trafficOf(t, workers, t.TempDir())
		var total int64
		for _, size := range results {
			total += size
		}
		vectors := results[stored.VectorsFile]
		within := func(what string, bytes, least, most int64) {
			if bytes < least || bytes > most {
				t.Errorf("with %d workers, %s is %d bytes; want %d to %d", workers, what, bytes, least, most)
			}
		}
		within("the reading of the archive", got.ArchiveReadBytes, signal, signal+signal/10)
		within("scratch", got.StoreWrittenBytes-total, vectors/4, vectors*6/10)
		// The report's strips come to a few MB of any record, which is much of a short one.
		within("the reading of the store", got.StoreReadBytes, vectors/2, vectors+results[stored.TraceFile])
	}
}

func TestAMountedArchiveNeedsNoScratch(t *testing.T) {
	got, signal, _ := trafficOf(t, 1, filepath.Join(t.TempDir(), "gone"))
	if got.ArchiveReadBytes < signal {
		t.Errorf("%d bytes of %d were counted", got.ArchiveReadBytes, signal)
	}
}
