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

// storeTimeout bounds a look at the mark in the store.
const storeTimeout = 10 * time.Second

// Config is all that a worker needs. Conn, Store and Name are required.
type Config struct {
	// Conn should have unlimited patience.
	Conn  *client.Conn
	Store *store.Store
	Name  string
	// Slots is how many tasks run at once; 0 is one a core.
	Slots int
	// Execute runs a task; nil is task.Execute.
	Execute task.Executor
	// Scratch is where a record's files are kept while it is prepared; "" is
	// the system's temporary folder.
	Scratch string
	// InPlace, if set, gives the files of every record by its name, and none are fetched.
	InPlace func(record string) fs.FS
	// LocalStore says that the store has no outages: if it goes, Run ends with ErrWrongStore.
	LocalStore bool
	Log        *slog.Logger
}

// A Worker runs tasks.
type Worker struct {
	Config
	ready   atomic.Bool
	model   atomic.Pointer[model]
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
		busy:   prometheus.NewGauge(prometheus.GaugeOpts{Name: "keybeat_worker_busy_slots", Help: "Tasks that this worker is running."}),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "keybeat_worker_task_seconds", Help: "Time that attempts took.", Buckets: prometheus.ExponentialBuckets(0.01, 4, 9),
		}, []string{"stage", "outcome"}),
	}
}

// Probes serves /livez, /readyz and /metrics. A worker is ready while it has a session.
func (w *Worker) Probes() http.Handler { return daemon.Probes(w.ready.Load, w.busy, w.seconds) }

// Run works until ctx ends, then hands back what is unfinished and returns
// nil. It waits out any outage, and fails only if it is refused or has the
// wrong store.
func (w *Worker) Run(ctx context.Context) error {
	for first := true; ; first = false {
		err := w.runSession(ctx, first)
		if ctx.Err() != nil {
			return nil //nolint:nilerr // being stopped is how a worker ends
		}
		if !errors.Is(err, errExpired) {
			return err
		}
		w.Log.Warn("the lease ran out; its tasks are dropped")
	}
}

func (w *Worker) runSession(ctx context.Context, first bool) error {
	s := &session{Worker: w, attempts: map[uint64]context.CancelCauseFunc{}}
	me := &pb.Worker{Name: w.Name, Version: version.String(), Protocol: task.Protocol, Slots: uint32(w.Slots)}
	err := w.Conn.Call(ctx, 20*time.Second, func(ctx context.Context, conn grpc.ClientConnInterface) (err error) {
		s.JoinResponse, err = pb.NewWorkClient(conn).Join(ctx, &pb.JoinRequest{Worker: me})
		return err
	})
	if err != nil {
		return fmt.Errorf("joining the cluster: %w", err)
	}
	w.Log.Info("joined", "cluster", s.Cluster, "worker", w.Name, "slots", w.Slots, "version", me.Version)
	return s.run(ctx, first)
}

// ErrWrongStore says that the store lacks the cluster's mark.
var ErrWrongStore = errors.New("--store is not the coordinator's store: it lacks the mark that the coordinator has just left; give both the same folder or bucket")

// checkStore returns nil if the store answers, and is the cluster's.
func (s *session) checkStore(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	marked, err := s.Store.Marked(ctx, s.Cluster)
	if err == nil && !marked {
		return ErrWrongStore
	}
	return err
}

// awaitStore waits until the store is there. For a worker that has never seen
// it, a store without the mark is a mistake and not an outage.
func (s *session) awaitStore(ctx context.Context, first bool) error {
	for wait := 100 * time.Millisecond; ; wait = min(2*wait, 5*time.Second) {
		err := s.checkStore(ctx)
		if err == nil || (first || s.LocalStore) && errors.Is(err, ErrWrongStore) {
			return err
		}
		if !daemon.Pause(ctx, wait) {
			return ctx.Err()
		}
		s.Log.Warn("waiting for the store", "error", err)
	}
}
