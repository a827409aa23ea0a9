// Package coordinator serves the gRPC API. It checks requests, moves files
// between submitters and the store, and leaves all state to package queue.
package coordinator

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	"github.com/keybeat/keybeat/internal/cluster/daemon"
	"github.com/keybeat/keybeat/internal/cluster/etcd"
	"github.com/keybeat/keybeat/internal/cluster/queue"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/version"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// The values that a zero limit in Config stands for.
const (
	DefaultMaxFileBytes = 16 << 30
	DefaultMaxJobBytes  = 4 << 40
)

// Config is all that a coordinator needs.
type Config struct {
	Queue queue.Config
	Store *store.Store
	// Roots are where submitters may have archives read from.
	Roots store.Roots
	// ShardFrames is task.Sizing's Frames, for jobs that do not set it.
	ShardFrames uint32
	// MaxFileBytes and MaxJobBytes limit what is uploaded.
	MaxFileBytes, MaxJobBytes int64
	// Leading, if set, is called at the start of each term.
	Leading func()
}

// A Coordinator is one replica. Only the one that leads answers calls.
type Coordinator struct {
	Config
	log     *slog.Logger
	health  *health.Server
	metrics *metrics
	term    atomic.Pointer[term]
	// ready says that it leads or stands by to.
	ready atomic.Bool
}

// A term is what the coordinator has while it leads.
type term struct {
	*queue.Queue
	marking sync.Mutex
	marked  bool
}

// New returns a coordinator that is yet to Serve.
func New(config Config) *Coordinator {
	c := &Coordinator{Config: config, health: health.NewServer()}
	c.metrics = newMetrics(c)
	c.Queue.Ended = c.metrics.attemptEnded
	c.Queue.Version, c.Queue.Build = version.String(), version.Build()
	c.Queue = c.Queue.WithDefaults()
	c.MaxFileBytes, c.MaxJobBytes = cmp.Or(c.MaxFileBytes, DefaultMaxFileBytes), cmp.Or(c.MaxJobBytes, DefaultMaxJobBytes)
	c.log = c.Queue.Log
	c.setState(false, nil)
	return c
}

// Serve answers calls and stands for election until ctx ends, and then resigns.
// It rides out etcd's outages, and fails only if the listener does or the
// state is unreadable.
func (c *Coordinator) Serve(ctx context.Context, listener net.Listener, options ...grpc.ServerOption) error {
	server := grpc.NewServer(append(options,
		grpc.MaxRecvMsgSize(pb.MaxMessageBytes),
		grpc.WaitForHandlers(true),
		grpc.ForceServerCodecV2(newCodec()),
		// Fixed windows spare a ping for each call, which gRPC sends to size them.
		grpc.StaticStreamWindowSize(4<<20), grpc.StaticConnWindowSize(16<<20),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: 30 * time.Second, Timeout: 20 * time.Second}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}),
	)...)
	pb.RegisterJobsServer(server, jobsService{Coordinator: c})
	pb.RegisterWorkServer(server, workService{Coordinator: c})
	grpc_health_v1.RegisterHealthServer(server, c.health)
	reflection.Register(server)

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	served := make(chan error, 1)
	go func() {
		served <- server.Serve(listener)
		stop()
	}()
	err := c.stand(ctx)
	// Calls cannot finish without a term, and callers repeat them elsewhere.
	server.Stop()
	if listening := <-served; !errors.Is(listening, grpc.ErrServerStopped) {
		err = errors.Join(err, listening)
	}
	return err
}

// stand runs for election again each time a term or a candidacy ends.
func (c *Coordinator) stand(ctx context.Context) error {
	const shortest, longest = 100 * time.Millisecond, 2 * time.Second
	for wait := shortest; ; wait = min(2*wait, longest) {
		serve := func(ctx context.Context, q *queue.Queue) {
			wait = shortest
			c.lead(ctx, q)
		}
		err := queue.Lead(ctx, c.Queue, func() { c.setState(true, nil) }, serve)
		if etcd.IsFull(err) {
			c.log.Warn("etcd is full; nobody can lead", "reason", err)
			err = queue.Salvage(ctx, c.Queue, serve)
		}
		c.setState(false, nil)
		if errors.Is(err, queue.ErrUnreadable) {
			return err
		}
		if ctx.Err() == nil {
			c.log.Warn("not leading; standing again", "reason", err)
		}
		if !daemon.Pause(ctx, wait) {
			return nil
		}
	}
}

func (c *Coordinator) lead(ctx context.Context, q *queue.Queue) {
	c.setState(true, &term{Queue: q})
	if !q.Full() {
		c.log.Info("leading", "cluster", q.Cluster)
	}
	if c.Leading != nil {
		c.Leading()
	}
	var janitors sync.WaitGroup
	for range choresAtOnce {
		janitors.Go(func() { c.doChores(ctx, q) })
	}
	janitors.Wait()
	c.setState(false, nil)
}

// setState tells the probes. The server as a whole is healthy when it is
// ready; its two services are only on the leader.
func (c *Coordinator) setState(ready bool, t *term) {
	c.ready.Store(ready)
	c.term.Store(t)
	for service, serving := range map[string]bool{"": ready, pb.Jobs_ServiceDesc.ServiceName: t != nil, pb.Work_ServiceDesc.ServiceName: t != nil} {
		state := grpc_health_v1.HealthCheckResponse_NOT_SERVING
		if serving {
			state = grpc_health_v1.HealthCheckResponse_SERVING
		}
		c.health.SetServingStatus(service, state)
	}
}

// leading returns the present term, or the error that sends a caller elsewhere.
func (c *Coordinator) leading() (*term, error) {
	if t := c.term.Load(); t != nil {
		return t, nil
	}
	return nil, queue.ErrNotLeading
}
