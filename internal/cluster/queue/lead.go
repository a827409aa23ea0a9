package queue

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/client/v3/concurrency"
)

// Lead stands for election once. It calls standing when etcd has answered, and
// if it wins, runs serve with the queue until ctx or the term ends, which ends
// serve's context too. It returns why, having resigned.
func Lead(ctx context.Context, c Config, standing func(), serve func(context.Context, *Queue)) error {
	c = c.WithDefaults()
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)

	lease, err := c.grant(ctx)
	if err != nil {
		return err
	}
	// Not Session.Close, whose context has ended by then.
	defer c.revoke(ctx, lease.ID)
	candidate, err := concurrency.NewSession(c.Etcd, concurrency.WithLease(lease.ID), concurrency.WithContext(ctx))
	if err != nil {
		return err
	}
	go func() {
		<-candidate.Done()
		end(errors.New("the coordinator's lease has run out"))
	}()
	standing()
	election := concurrency.NewElection(candidate, c.Prefix+electionKey)
	if err := campaign(ctx, election); err != nil {
		return err
	}

	q := newQueue(ctx, c, end)
	q.leading = []clientv3.Cmp{clientv3.Compare(clientv3.CreateRevision(election.Key()), "=", election.Rev())}
	revision, err := q.load(ctx)
	if err != nil {
		return err
	}
	return q.run(ctx, serve,
		func() { end(q.watchLeases(ctx, revision)) },
		func() { q.keepTime(ctx) },
		func() { end(q.keepSpace(ctx, revision)) },
	)
}

// run serves a term beside its duties, and returns why it ended.
func (q *Queue) run(ctx context.Context, serve func(context.Context, *Queue), duties ...func()) error {
	var running sync.WaitGroup
	running.Go(func() { q.end(q.commitJournal(ctx)) })
	for _, duty := range duties {
		running.Go(duty)
	}
	// Campaign can succeed on a lease that has expired; load's first write cannot.
	if q.do(ctx, func() error { return nil }) == nil {
		serve(ctx, q)
	}
	q.end(nil)
	running.Wait()
	return context.Cause(ctx)
}

// campaign returns as soon as ctx ends. Election.Campaign would first resign,
// and wait without limit for an etcd that is down.
func campaign(ctx context.Context, election *concurrency.Election) error {
	won := make(chan error, 1)
	go func() { won <- election.Campaign(ctx, "") }()
	select {
	case err := <-won:
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (c Config) grant(ctx context.Context) (*clientv3.LeaseGrantResponse, error) {
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	lease, err := c.Etcd.Grant(ctx, c.ttlSeconds())
	if err != nil {
		return nil, fmt.Errorf("asking etcd for a lease: %w", err)
	}
	return lease, nil
}

// revoke ends a lease early, even if ctx is done. If that fails, it expires.
func (c Config) revoke(ctx context.Context, lease clientv3.LeaseID) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	_, _ = c.Etcd.Revoke(ctx, lease)
}

// ForgetLeaders spares a coordinator that is known to be the only one the wait
// for its predecessor's lease.
func (c Config) ForgetLeaders(ctx context.Context) error {
	_, err := c.forget(ctx, electionKey+"/")
	return err
}

// ForgetWorkers does the same for workers that are known to be dead, and
// reports whether there were any. It must come before Lead.
func (c Config) ForgetWorkers(ctx context.Context) (bool, error) { return c.forget(ctx, workersPrefix) }

func (c Config) forget(ctx context.Context, prefix string) (bool, error) {
	response, err := c.Etcd.Delete(ctx, c.WithDefaults().Prefix+prefix, clientv3.WithPrefix())
	return err == nil && response.Deleted > 0, err
}

func (q *Queue) keepTime(ctx context.Context) {
	for tick := time.Tick(min(time.Second, q.TaskTimeout)); ; {
		select {
		case <-ctx.Done():
			return
		case now := <-tick:
			q.doWhatIsDue(now)
		}
	}
}

func (q *Queue) doWhatIsDue(now time.Time) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.endOverdue(now)
	q.storeTidied()
	q.roomiest.update(now, q.sessions)
	for _, j := range q.jobs {
		j.pace.sample(now, j.progress)
		q.failTooLarge(j)
		if due := j.expires(); due != nil && now.After(due.AsTime()) && !j.Deleting {
			q.Log.Info("job expired", "job", j.Id)
			q.beginDelete(j)
		}
		q.cleanWhenStopped(j)
	}
	q.dispatch()
}
