package coordinator_test

import (
	"bytes"
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/queue"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/cluster/worker"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func probe(replica *coordinator.Coordinator, path string) (int, string) {
	answer := httptest.NewRecorder()
	replica.Probes().ServeHTTP(answer, httptest.NewRequest(http.MethodGet, path, nil))
	return answer.Code, answer.Body.String()
}

func TestARunningTaskOutlastsItsLeader(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	leader, stopLeader := c.startCoordinator()
	id := c.submit(c.submission("a", "b", "c"))
	if _, metrics := probe(leader, "/metrics"); !strings.Contains(metrics, "\nkeybeat_queue_depth 3\n") {
		t.Errorf("the leader's metrics are\n%s", metrics)
	}
	standby, _ := c.startCoordinator()
	c.until(func() bool { code, _ := probe(standby, "/readyz"); return code == http.StatusOK })

	execute, reached, open := gate("a", task.Sweep)
	c.startWorker(execute)
	<-reached
	stopLeader()
	open()
	if job, _ := c.await(id, pb.State_STATE_DONE); job.Attempts != job.Shards.Total {
		t.Errorf("%d attempts for %d shards", job.Attempts, job.Shards.Total)
	}
	if code, _ := probe(leader, "/readyz"); code != http.StatusServiceUnavailable {
		t.Errorf("a stopped coordinator answers /readyz with %d", code)
	}
}

func TestAStoppingWorkerHandsItsTaskBack(t *testing.T) {
	c := newCluster(t, coordinator.Config{Queue: queue.Config{Attempts: 1}})
	c.startCoordinator()
	id := c.submit(c.submission("a"))
	execute, reached, _ := gate("a", task.Masters)
	stop := c.startWorker(execute)
	<-reached
	stop()
	c.startWorker(nil) // with a lease of an hour, only a task that was handed back can reach it
	c.await(id, pb.State_STATE_DONE)
}

func TestTheTaskOfASilentWorkerGoesToAnother(t *testing.T) {
	c := newCluster(t, coordinator.Config{Queue: queue.Config{LeaseTTL: 2 * time.Second}})
	c.startCoordinator()
	id := c.submit(c.submission("a"))
	c.check(c.call(func(ctx context.Context, conn grpc.ClientConnInterface) error {
		work := pb.NewWorkClient(conn)
		joined, err := work.Join(ctx, &pb.JoinRequest{Worker: &pb.Worker{Name: "silent", Protocol: task.Protocol, Slots: 1}})
		if err == nil {
			_, err = work.Claim(ctx, &pb.ClaimRequest{Session: joined.Session})
		}
		return err
	}))
	c.startWorker(nil)
	c.await(id, pb.State_STATE_DONE)
}

func TestCancelStopsATaskAndRetryResumes(t *testing.T) {
	c := newCluster(t, coordinator.Config{Queue: queue.Config{LeaseTTL: 4 * time.Second}})
	c.startCoordinator()
	id := c.submit(c.submission("a"))
	execute, reached, open := gate("a", task.Finish)
	c.startWorker(execute)
	held := <-reached
	_, err := c.dial().Cancel(t.Context(), id)
	c.check(err)
	<-held.Done()
	if job, _ := c.await(id, pb.State_STATE_CANCELLED); job.Shards.Done != job.Shards.Total-1 {
		t.Errorf("shards are %v", job.Shards)
	}
	open()
	_, err = c.dial().Retry(t.Context(), id)
	c.check(err)
	c.await(id, pb.State_STATE_DONE)
}

func TestAStoreOutageCostsNoAttempt(t *testing.T) {
	c := newCluster(t, coordinator.Config{Queue: queue.Config{Attempts: 1}})
	replica, _ := c.startCoordinator()
	id := c.submit(c.submission("a"))
	execute, reached, open := gate("a", task.Sweep)
	c.startWorker(execute)
	<-reached
	c.check(os.Rename(c.storeDir, c.storeDir+".away"))
	open()
	c.until(func() bool {
		_, metrics := probe(replica, "/metrics")
		return strings.Contains(metrics, `keybeat_attempts_total{outcome="returned",stage="sweep"}`)
	})
	c.check(os.Rename(c.storeDir+".away", c.storeDir))
	c.await(id, pb.State_STATE_DONE)
}

func TestLostScratchIsMadeAgain(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	id := c.submit(c.submission("a"))
	execute, reached, open := gate("a", task.Masters)
	c.startWorker(execute)
	<-reached
	job, err := c.dial().Job(t.Context(), id)
	c.check(err)
	c.check(c.config.Store.DeleteAll(t.Context(), store.RecordPrefix(job.Folder, 0)))
	open()
	c.await(id, pb.State_STATE_DONE)
}

func TestAPanicFailsOneRecordAndLogsNameNoPatient(t *testing.T) {
	var log bytes.Buffer // the handler guards it
	c := newCluster(t, coordinator.Config{Queue: queue.Config{Attempts: 2, Log: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))}})
	_, stopCoordinator := c.startCoordinator()
	s := c.submission("smith-broken", "smith-panics", "smith-sound")
	c.write(filepath.Join(s.Records[0].Dir, "smith-broken.hea"), []byte("junk\n"))
	id := c.submit(s)
	var panics atomic.Int32
	stopWorker := c.startWorker(func(ctx context.Context, t task.Task, objects task.Objects) (task.Plan, error) {
		if t.Record == "smith-panics" {
			panics.Add(1)
			panic("in " + t.Record)
		}
		return task.Execute(ctx, t, objects)
	})
	_, records := c.await(id, pb.State_STATE_FAILED)
	if !strings.Contains(records[0].Cause, "smith-broken.hea") || records[0].Attempts != 1 || panics.Load() != 2 || records[2].State != pb.State_STATE_DONE {
		t.Errorf("after %d panics the records are %v", panics.Load(), records)
	}
	stopWorker()
	stopCoordinator()
	if text := log.String() + strings.Join(c.objects(""), " "); strings.Contains(text, "smith") || !strings.Contains(text, "attempt failed") {
		t.Errorf("the log and keys are\n%s", text)
	}
}

func TestWorkersThatDoNotFitAreRefused(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	err := c.call(func(ctx context.Context, conn grpc.ClientConnInterface) error {
		_, err := pb.NewWorkClient(conn).Join(ctx, &pb.JoinRequest{Worker: &pb.Worker{Name: "node-7", Version: "v9.9", Protocol: task.Protocol + 1, Slots: 1}})
		return err
	})
	if wantCode(t, err, codes.FailedPrecondition); !strings.Contains(err.Error(), "node-7 is version v9.9") {
		t.Errorf("got %v", err)
	}

	other, err := store.OpenUnsynced(t.TempDir())
	c.check(err)
	if err := worker.New(worker.Config{Conn: c.dial(), Store: other, Name: "w"}).Run(t.Context()); err == nil || !strings.Contains(err.Error(), "--store") {
		t.Errorf("a worker with another store got %v", err)
	}
}
