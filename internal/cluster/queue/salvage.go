package queue

import (
	"context"
	"errors"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/keybeat/keybeat/internal/cluster/etcd"
)

const (
	// reclaimTimeout allows for defragmenting the largest database, member by member.
	reclaimTimeout = 10 * time.Minute
	// maxCleaning bounds the wait for a job's objects to go, as the store may be down.
	maxCleaning = time.Minute
)

var (
	errChanged = errors.New("the state in etcd has changed")
	errRoom    = errors.New("etcd has room again")
)

// Salvage is Lead for an etcd that is full. That grants no lease and takes no
// write but a delete, so nobody can be elected. Instead each coordinator serves a
// queue whose jobs can be read and deleted, and nothing else.
//
// Several may do so at once. Their deletes are fenced by there being no leader,
// and any change ends their terms, so that each cleans the store by what all have deleted.
func Salvage(ctx context.Context, c Config, serve func(context.Context, *Queue)) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	q := newQueue(ctx, c.WithDefaults(), end)
	q.full = true
	q.leading = []clientv3.Cmp{clientv3.Compare(clientv3.CreateRevision(q.Prefix+electionKey+"/"), "=", 0).WithPrefix()}
	if err := q.commit(ctx); err != nil {
		return err
	}
	revision, err := q.load(ctx)
	if err != nil {
		return err
	}
	// Each leader writes this key, so none has come and gone since.
	q.leading = append(q.leading, clientv3.Compare(clientv3.ModRevision(q.Prefix+clusterKey), "<", revision+1))
	q.fence()
	return q.run(ctx, serve, func() { end(q.awaitRoom(ctx, revision)) })
}

// Full reports whether this is the queue of Salvage.
func (q *Queue) Full() bool { return q.full }

// awaitRoom makes what room it can, and returns when the term should end.
func (q *Queue) awaitRoom(ctx context.Context, loaded int64) error {
	for began, tick := time.Now(), time.Tick(500*time.Millisecond); ; {
		cleaning := q.cleaning() && time.Since(began) < maxCleaning
		if now, err := q.revision(ctx); err != nil {
			return err
		} else if now != loaded {
			return errChanged
		}
		var reclaiming error
		if !cleaning && !q.space.stuck.Load() {
			reclaiming = q.reclaim(ctx)
		}
		if now, _ := q.measure(ctx); !now.Alarm { // if it cannot be asked, a lease tells
			if lease, err := q.grant(ctx); err == nil {
				q.revoke(ctx, lease.ID)
				return errRoom
			}
		}
		if !cleaning && !q.space.stuck.Swap(true) {
			q.Log.Error(q.fullRemedy(), "cause", reclaiming)
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-tick:
		}
	}
}

// cleaning reports whether a job is being deleted.
func (q *Queue) cleaning() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, j := range q.jobs {
		if j.Deleting {
			return true
		}
	}
	return false
}

func (q *Queue) reclaim(ctx context.Context) error {
	if q.CompactEvery <= 0 {
		return errors.New("with --compact-every 0 the coordinator leaves etcd's upkeep to you")
	}
	ctx, cancel := context.WithTimeout(ctx, reclaimTimeout)
	defer cancel()
	err := etcd.Reclaim(ctx, q.Etcd)
	q.space.denied.Store(etcd.IsDenied(err))
	return err
}

func (q *Queue) fullRemedy() string {
	const full = "etcd is full, so jobs can only be read, collected and deleted: 'keybeat delete' those that you can spare, "
	if q.CompactEvery <= 0 || q.space.denied.Load() {
		return full + "and then, as etcd's root, run 'etcdctl compact REVISION', 'etcdctl defrag --cluster' and 'etcdctl alarm disarm'"
	}
	return full + "and work goes on by itself"
}

// refusal answers a call that would write to a full etcd. The caller tries
// again as long as room may be about to come.
func (q *Queue) refusal() error {
	if !q.space.stuck.Load() {
		return status.Error(codes.Unavailable, "etcd is full, and the coordinator is making room")
	}
	return status.Error(codes.ResourceExhausted, q.fullRemedy())
}

// errFull keeps workers waiting while etcd is full.
var errFull = status.Error(codes.Unavailable, "etcd is full; the coordinator's log gives the remedy")
