package coordinator_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/summary"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func (c *cluster) collect(id, dir string, wait bool, wantFetched int, want ...string) []summary.Outcome {
	c.t.Helper()
	out, err := client.OpenOutput(dir)
	c.check(err)
	defer out.Close()
	collector := client.Collector{Conn: c.dial(), Out: out}
	rows, err := collector.Collect(c.t.Context(), id, wait)
	c.check(err)
	if !slices.EqualFunc(rows, want, func(r summary.Outcome, status string) bool { return r.Status == status }) || collector.Fetched != wantFetched {
		c.t.Fatalf("fetched %d and got %v, want %d and %v", collector.Fetched, rows, wantFetched, want)
	}
	return rows
}

func TestCollectTakesOnlyWhatIsNew(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	id, out := c.submit(c.submission("a", "b")), t.TempDir()
	execute, _, open := gate("b", task.Finish)
	c.startWorker(execute)
	c.until(func() bool { job, _ := c.dial().Job(t.Context(), id); return job.Records.Done == 1 })
	c.collect(id, out, false, 1, summary.Done, summary.Pending)
	open()
	c.collect(id, out, true, 1, summary.Done, summary.Done)
	c.collect(id, out, false, 0, summary.Done, summary.Done)
	c.check(os.Remove(filepath.Join(out, "a", artifact.BeatsFile)))
	c.collect(id, out, false, 1, summary.Done, summary.Done)
}

func TestCollectRefusesADamagedFile(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	c.startWorker(nil)
	job, records := c.await(c.submit(c.submission("a", "b", "c")), pb.State_STATE_DONE)
	f := records[0].Files[0]
	c.write(c.config.Store.Path(store.ResultKey(job.Folder, 0, f)), make([]byte, f.Size))
	c.check(c.config.Store.Delete(t.Context(), store.ResultKey(job.Folder, 1, records[1].Files[0])))

	out := t.TempDir()
	rows := c.collect(job.Id, out, false, 1, summary.Failed, summary.Failed, summary.Done)
	if _, err := os.Stat(filepath.Join(out, "a")); err == nil || !strings.Contains(rows[0].Cause, "digest") || !strings.Contains(rows[1].Cause, "missing") {
		t.Errorf("the damaged record was installed, or the rows are %v", rows)
	}
}

func TestScratchGoesWithItsRecordAndAllElseWithTheJob(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	c.startWorker(nil)
	s := c.submission("a")
	job, records := c.await(c.submit(s), pb.State_STATE_DONE)
	c.until(func() bool { return len(c.objects(store.RecordPrefix(job.Folder, 0))) == len(records[0].Files) })
	c.collect(job.Id, t.TempDir(), false, 1, summary.Done)

	c.check(c.dial().Delete(t.Context(), job.Id))
	if left := c.objects(store.JobPrefix(job.Folder)); left != nil {
		t.Errorf("%v are left", left)
	}
	wantCode(t, c.dial().Delete(t.Context(), job.Id), codes.NotFound)
	c.await(c.submit(s), pb.State_STATE_DONE)
}
