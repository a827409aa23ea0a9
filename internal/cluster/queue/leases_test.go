package queue

import (
	"context"
	"sync"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/keybeat/keybeat/internal/cluster/etcd"
)

func TestAWatchThatACompactionOvertookMissesNoLostWorker(t *testing.T) {
	f := newFixture(t, Config{})
	early, late := f.join(), f.join()
	f.resign()

	// This queue has loaded both workers, and watches only after one has gone.
	ctx, end := context.WithCancelCause(t.Context())
	f.Queue = newQueue(ctx, f.config.WithDefaults(), end)
	loaded, err := f.load(ctx)
	f.check(err)
	_, err = f.Etcd.Revoke(ctx, clientv3.LeaseID(early))
	f.check(err)
	last, err := f.Etcd.Put(ctx, "other", "")
	f.check(err)
	f.check(etcd.Compact(ctx, f.Etcd, last.Header.Revision))

	var watching sync.WaitGroup
	watching.Go(func() { end(f.watchLeases(ctx, loaded)) })
	defer watching.Wait()
	defer end(nil)
	f.until(func() bool { f.check(context.Cause(ctx)); return f.Revoked(early, nil).Expired })
	if f.Revoked(late, nil).Expired {
		t.Fatal("a worker with a lease lost its session")
	}
	f.kill(late)
}
