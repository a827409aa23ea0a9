package coordinator_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func TestJoinedRecords(t *testing.T) {
	root := t.TempDir()
	night := filepath.Join(root, "night")
	c := newCluster(t, coordinator.Config{Roots: rt.Must(store.ParseRoots([]string{fileURL(root)}))})
	c.startCoordinator()
	c.startWorker(nil)
	add := func(seed uint64, name string) { c.check(synth.Typical(seed, 10).Write(night, name)) }
	add(1, "p1")
	add(2, "p2")
	s := c.submission("unused")
	s.Options.Join, s.Records = true, nil

	// want awaits a job of the one record night, and collects it.
	want := func(id, pieces string, reused uint32) {
		t.Helper()
		job, _ := c.await(id, pb.State_STATE_DONE)
		dir := t.TempDir()
		out := rt.Must(client.OpenOutput(dir))
		defer out.Close()
		rt.Must((&client.Collector{Conn: c.dial(), Out: out}).Collect(t.Context(), id, false))
		meta := rt.Must(artifact.ReadMeta(filepath.Join(dir, "night")))
		var got []string
		for _, input := range meta.Inputs {
			if name, ok := strings.CutSuffix(input.File, ".dat"); ok {
				got = append(got, name)
			}
		}
		if strings.Join(got, " ") != pieces || meta.Recording.Seconds != float64(10*len(got)) || job.Reused != reused || job.Records.Total != 1 {
			t.Errorf("%v has %g s of %s, want %s", job, meta.Recording.Seconds, got, pieces)
		}
	}
	upload := func(name string) string {
		records, _, err := archive.Gather([]string{night}, true)
		c.check(err)
		up := s
		up.Records, up.Name = records, name
		return c.submit(up)
	}
	want(upload("first"), "p1 p2", 0)
	want(upload("second"), "p1 p2", 1)
	add(3, "p10")
	want(upload("second"), "p1 p2 p10", 0)

	s.URLs = []string{fileURL(night) + "/p10", fileURL(night) + "/p1.dat", fileURL(night) + "/p1.hea"}
	want(c.submit(s), "p1 p10", 0)

	c.write(filepath.Join(night, "p3.edf"), nil)
	c.write(filepath.Join(night, "p1.gdf"), []byte("GDF 2.20\x00"))
	s.URLs = []string{fileURL(night) + "/p1.gdf"}
	_, err := c.dial().Submit(t.Context(), s)
	rt.Fails(t, "p1.gdf: Keybeat does not read GDF", err)
	s.URLs = []string{fileURL(root)}
	submitted := rt.Must(c.dial().Submit(t.Context(), s))
	if submitted.SkippedCount != 1 || submitted.Skipped[0].Url != fileURL(night)+"/p1.gdf" {
		t.Errorf("%v", submitted)
	}
	_, records := c.await(submitted.Job.Id, pb.State_STATE_FAILED)
	rt.Says(t, "night/p3.edf: the file ends within its header", records[0].Cause)

	// Retry takes the pieces that the folder has now, and so does the fingerprint.
	c.check(os.Remove(filepath.Join(night, "p3.edf")))
	add(4, "p3")
	rt.Must(c.dial().Retry(t.Context(), submitted.Job.Id))
	want(submitted.Job.Id, "p1 p2 p3 p10", 0)
	want(c.submit(s), "p1 p2 p3 p10", 1)
}
