package coordinator_test

import (
	"context"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/etcd"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/cluster/worker"
	"github.com/keybeat/keybeat/internal/study/synth"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A cluster is real etcd, gRPC on loopback and a folder as the store.
type cluster struct {
	t         *testing.T
	config    coordinator.Config
	storeDir  string
	addresses []string
}

func newCluster(t *testing.T, config coordinator.Config) *cluster {
	t.Helper()
	c := &cluster{t: t, config: config, storeDir: filepath.Join(t.TempDir(), "store")}
	member, err := etcd.Embed(t.Context(), t.TempDir(), etcd.Unsynced)
	c.check(err)
	t.Cleanup(member.Close)
	c.config.Queue.Etcd, c.config.Queue.Backoff = member.Client, time.Millisecond
	if config.Queue.LeaseTTL == 0 {
		c.config.Queue.LeaseTTL = time.Hour
	}
	c.config.Store, err = store.OpenUnsynced(c.storeDir)
	c.check(err)
	return c
}

func (c *cluster) check(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

// background runs until stop is called or the test ends.
func (c *cluster) background(run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			c.t.Error(err)
		}
	})
	c.t.Cleanup(stop)
	return stop
}

func (c *cluster) startCoordinator() (replica *coordinator.Coordinator, stop func()) {
	return c.startCoordinatorAt("127.0.0.1:0")
}

func (c *cluster) startCoordinatorAt(address string) (replica *coordinator.Coordinator, stop func()) {
	listener, err := net.Listen("tcp", address)
	c.check(err)
	if !slices.Contains(c.addresses, address) {
		c.addresses = append([]string{listener.Addr().String()}, c.addresses...) // so that clients meet a standby first
	}
	replica = coordinator.New(c.config)
	return replica, c.background(func(ctx context.Context) error { return replica.Serve(ctx, listener) })
}

func (c *cluster) dial(options ...grpc.DialOption) *client.Conn {
	conn := client.Dial(client.Config{Addresses: c.addresses, Options: append(options, grpc.WithTransportCredentials(insecure.NewCredentials()))})
	c.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// call makes a call that package client would not.
func (c *cluster) call(do func(context.Context, grpc.ClientConnInterface) error) error {
	return c.dial().Call(c.t.Context(), 0, do)
}

func (c *cluster) startWorker(execute task.Executor) (stop func()) {
	return c.background(worker.New(worker.Config{
		Conn: c.dial(), Store: c.config.Store, Name: "w", Slots: 2, Execute: execute, Scratch: c.t.TempDir(), Log: c.config.Queue.Log,
	}).Run)
}

// submission is of short synthetic records with these names, and quick options.
func (c *cluster) submission(names ...string) client.Submission {
	dir := c.t.TempDir()
	for i, name := range names {
		c.check(synth.Typical(uint64(i+1), 40).Write(dir, name))
	}
	s := client.Submission{Options: pipeline.Defaults()}
	s.Options.Method, s.Options.Suggest, s.Options.Runs, s.Options.Budget = pipeline.Kiranyaz, pipeline.None, 3, 10
	var err error
	s.Records, err = archive.Resolve([]string{dir})
	c.check(err)
	return s
}

func (c *cluster) submit(s client.Submission) string {
	c.t.Helper()
	submitted, err := c.dial().Submit(c.t.Context(), s)
	c.check(err)
	return submitted.Job.Id
}

// await returns the job once it has ended, which must be in that state.
func (c *cluster) await(id string, want pb.State) (*pb.Job, []*pb.Record) {
	c.t.Helper()
	conn := c.dial()
	c.check(conn.Watch(c.t.Context(), id, func(*pb.Job, []*pb.Record) error { return nil }))
	job, records, err := conn.Status(c.t.Context(), id)
	if c.check(err); job.State != want {
		c.t.Fatalf("job is %v with %v, want %v", job, records, want)
	}
	return job, records
}

func (c *cluster) until(condition func() bool) {
	c.t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.t.Fatal("the condition never held")
		}
	}
}

// objects returns the files of the store whose keys start so.
func (c *cluster) objects(prefix string) (files []string) {
	_ = filepath.WalkDir(c.config.Store.Path(prefix), func(file string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() {
			files = append(files, file)
		}
		return nil // files come and go during the walk
	})
	return files
}

func (c *cluster) write(file string, data []byte) {
	c.t.Helper()
	c.check(os.WriteFile(file, data, 0o666))
}

func wantCode(t *testing.T, err error, want codes.Code) {
	t.Helper()
	if status.Code(err) != want {
		t.Errorf("got %v (%v), want %v", err, status.Code(err), want)
	}
}

// gate returns an executor that stops at a record's stage until open is called
// or the task is taken away. It sends on reached as it stops.
func gate(record string, stage task.Stage) (execute task.Executor, reached <-chan context.Context, open func()) {
	arrivals, opened := make(chan context.Context, 100), make(chan struct{})
	return func(ctx context.Context, t task.Task, objects task.Objects) (task.Plan, error) {
		if t.Record == record && t.Stage == stage {
			arrivals <- ctx
			select {
			case <-opened:
			case <-ctx.Done():
				return task.Plan{}, ctx.Err()
			}
		}
		return task.Execute(ctx, t, objects)
	}, arrivals, func() { close(opened) }
}
