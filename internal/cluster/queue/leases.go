package queue

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// watchLeases ends the session of each worker whose lease ends after a revision.
// A compaction can overtake a watch that is new or has lost its connection.
func (q *Queue) watchLeases(ctx context.Context, revision int64) error {
	for {
		err := q.watchWorkerKeys(ctx, revision)
		if errors.Is(err, rpctypes.ErrCompacted) {
			revision, err = q.checkLeases(ctx)
		}
		if err != nil {
			return fmt.Errorf("watching the workers' leases: %w", err)
		}
	}
}

func (q *Queue) watchWorkerKeys(ctx context.Context, revision int64) error {
	prefix := q.Prefix + workersPrefix
	for changes := range q.Etcd.Watch(clientv3.WithRequireLeader(ctx), prefix, clientv3.WithPrefix(), clientv3.WithFilterPut(), clientv3.WithRev(revision+1), clientv3.WithProgressNotify()) {
		if err := changes.Err(); err != nil {
			return err
		}
		var ended []int64
		for _, event := range changes.Events {
			id, _ := strconv.ParseInt(strings.TrimPrefix(string(event.Kv.Key), prefix), 16, 64) // 0 is no session
			ended = append(ended, id)
		}
		q.expireAll(ended)
	}
	return errors.New("etcd closed the watch")
}

// checkLeases ends the sessions whose leases have ended, at least up to the revision
// that it returns. It asks for leases, as a worker that is joining has no key yet.
func (q *Queue) checkLeases(ctx context.Context) (int64, error) {
	revision, err := q.revision(ctx)
	if err != nil {
		return 0, err
	}
	q.mu.Lock()
	sessions := slices.Collect(maps.Keys(q.sessions))
	q.mu.Unlock()

	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	var ended []int64
	for _, id := range sessions {
		lease, err := q.Etcd.TimeToLive(ctx, clientv3.LeaseID(id))
		if err != nil {
			return 0, err
		}
		if lease.TTL < 0 {
			ended = append(ended, id)
		}
	}
	q.expireAll(ended)
	return revision, nil
}

func (q *Queue) expireAll(sessions []int64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, id := range sessions {
		q.expire(id)
	}
	q.dispatch()
}
