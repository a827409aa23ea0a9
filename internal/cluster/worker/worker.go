// Package worker pulls tasks from a coordinator and runs them. It keeps no
// state: whatever it has not committed is done again by another.
package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/http"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"google.golang.org/grpc"

	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/daemon"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/version"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// Config is all that a worker needs. Conn, Store and Name are required.
type Config struct {
	// Conn should have unlimited patience.
	Conn  *client.Conn
	Store *store.Store
	Name  string
	// Slots is how many tasks run at once; 0 is one a core.
	Slots int
	// MemoryBytes is what its tasks may take together; 0 is no limit.
	MemoryBytes int64
	// UsedBytes, if set, tells what they take now. One is stopped if that passes MemoryBytes.
	UsedBytes func() int64
	// Execute runs a task; nil is task.Execute.
	Execute task.Executor
	// Scratch is where a record's files are kept while it is prepared; "" is
	// the system's temporary folder.
	Scratch string
	// InPlace, if set, gives the files of every record by its name, and none are fetched.
	InPlace func(record string) fs.FS
	// LocalStore says that the store has no outages and nobody to wait for: if
	// it goes, Run ends with ErrWrongStore, and if it is full, tasks fail.
	LocalStore bool
	Log        *slog.Logger
}

// A Worker runs tasks.
type Worker struct {
	Config
	joined  atomic.Pointer[health] // of the session; nil between two
	memory  *memory
	model   atomic.Pointer[model]
	meters  meters
	busy    prometheus.Gauge
	seconds *prometheus.HistogramVec
}

// New returns a worker that is yet to Run.
func New(config Config) *Worker {
	config.Slots = cmp.Or(config.Slots, runtime.GOMAXPROCS(0))
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	if config.Execute == nil {
		config.Execute = task.Execute
	}
	return &Worker{
		Config: config,
		memory: newMemory(config.MemoryBytes),
		busy:   prometheus.NewGauge(prometheus.GaugeOpts{Name: "keybeat_worker_busy_slots", Help: "Tasks that this worker is running."}),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "keybeat_worker_task_seconds", Help: "Time that attempts took.", Buckets: prometheus.ExponentialBuckets(0.01, 4, 9),
		}, []string{"stage", "outcome"}),
	}
}

// Probes serves /livez, /readyz and /metrics. A worker is ready while it has a session and no fault.
func (w *Worker) Probes() http.Handler {
	return daemon.Probes(func() string {
		h := w.joined.Load()
		if h == nil {
			return "it has not joined a coordinator"
		}
		var causes []string
		for _, fault := range h.now().Faults {
			causes = append(causes, "set aside: "+fault.Cause)
		}
		return strings.Join(causes, "; ")
	}, w.busy, w.seconds)
}

// Run works until ctx ends, then hands back what is unfinished and returns
// nil. It waits out any outage, and fails only if it is refused or has the
// wrong store.
func (w *Worker) Run(ctx context.Context) error {
	if w.UsedBytes != nil && w.MemoryBytes > 0 {
		watching, stop := context.WithCancel(ctx)
		defer stop()
		go w.memory.watch(watching, w.UsedBytes)
	}
	for first := true; ; first = false {
		err := w.runSession(ctx, first)
		if ctx.Err() != nil {
			return nil // being stopped is how a worker ends
		}
		if !errors.Is(err, errExpired) {
			return err
		}
		w.Log.Warn("the lease ran out; its tasks are dropped")
	}
}

func (w *Worker) runSession(ctx context.Context, first bool) error {
	s := &session{Worker: w, health: newHealth(), attempts: map[uint64]context.CancelCauseFunc{}}
	me := &pb.Worker{Name: w.Name, Version: version.String(), Protocol: task.Protocol, Slots: uint32(w.Slots), MemoryBytes: w.MemoryBytes}
	err := w.Conn.Call(ctx, 20*time.Second, func(ctx context.Context, conn grpc.ClientConnInterface) (err error) {
		s.JoinResponse, err = pb.NewWorkClient(conn).Join(ctx, &pb.JoinRequest{Worker: me})
		return err
	})
	if err != nil {
		return fmt.Errorf("joining the cluster: %w", err)
	}
	w.Log.Info("joined", "cluster", s.Cluster, "worker", w.Name, "slots", w.Slots, "memory_mib", w.MemoryBytes>>20, "version", me.Version)
	return s.run(ctx, first)
}
