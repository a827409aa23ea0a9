package local

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"path/filepath"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/test/bufconn"

	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/etcd"
	"github.com/keybeat/keybeat/internal/cluster/queue"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/worker"
)

// errDamaged says that etcd cannot use the work folder. That of an earlier run
// was not synced to disk, so a loss of power may have damaged it.
var errDamaged = errors.New("cannot keep the work in progress")

// queueConfig suits workers that cannot die alone, on a machine that may sleep.
var queueConfig = queue.Config{
	SharedProcess: true, LeaseTTL: 24 * time.Hour, TaskTimeout: 30 * 24 * time.Hour,
	Attempts: 3, Backoff: 100 * time.Millisecond, CompactEvery: time.Minute,
}

// withCluster runs use with a coordinator and a worker, and then stops them.
func withCluster(ctx context.Context, c Config, p *plan, inPlace func(record string) fs.FS, use func(context.Context, *client.Conn, *store.Store) error) error {
	objects, err := store.OpenUnsynced(filepath.Join(p.work, "store"))
	if err != nil {
		return err
	}
	defer objects.Close()
	state, config, err := openState(ctx, p)
	if err != nil {
		return err
	}
	defer state.Close()

	listener := bufconn.Listen(256 << 10)
	conn := client.Dial(client.Config{Addresses: []string{"local"}, Patience: 10 * time.Second, Options: []grpc.DialOption{
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) }),
	}})
	defer conn.Close()

	// The coordinator outlasts the worker, which reports to it as it stops.
	serving, stopServing := context.WithCancel(context.WithoutCancel(ctx))
	group, ctx := errgroup.WithContext(ctx)
	ctx, stopWorking := context.WithCancel(ctx)
	defer stopWorking()
	leading := make(chan struct{})
	group.Go(func() error {
		return coordinator.New(coordinator.Config{Queue: config, Store: objects, Leading: sync.OnceFunc(func() { close(leading) })}).Serve(serving, listener)
	})
	select {
	case <-leading:
	case <-ctx.Done():
	}
	group.Go(func() error {
		defer stopServing()
		return worker.New(worker.Config{Conn: conn, Store: objects, Name: "local", Slots: c.Workers, Execute: c.Execute, InPlace: inPlace, LocalStore: true}).Run(ctx)
	})
	group.Go(func() error {
		defer stopWorking()
		return use(ctx, conn, objects)
	})
	switch err = group.Wait(); {
	case errors.Is(err, queue.ErrUnreadable):
		return fmt.Errorf("%w: %w", errDamaged, err)
	case errors.Is(err, worker.ErrWrongStore):
		return fmt.Errorf("%s was removed during the run", p.work)
	}
	return err
}

// openState starts etcd and clears it of the process that came before.
func openState(ctx context.Context, p *plan) (state *etcd.Embedded, config queue.Config, err error) {
	config = queueConfig
	err = p.unlessItCrashes(func() (err error) {
		if state, err = etcd.Embed(ctx, filepath.Join(p.work, "etcd"), etcd.Unsynced); err != nil {
			return err
		}
		config.Etcd = state.Client
		p.killed, err = config.ForgetWorkers(ctx)
		return errors.Join(err, config.ForgetLeaders(ctx))
	})
	if err != nil && state != nil {
		state.Close()
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, etcd.ErrAddressSpace) {
		err = fmt.Errorf("%w: %w", errDamaged, err)
	}
	return state, config, err
}
