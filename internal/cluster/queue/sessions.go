package queue

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A session is a worker for the life of one lease, whose id it has.
type session struct {
	*pb.Worker
	id     int64
	claims map[uint32]*shard // by slot
	done   uint64
	health *pb.Health // as last told; it is not stored, as every call tells it again
}

func newSession(id int64, w *pb.Worker) *session {
	return &session{Worker: w, id: id, claims: map[uint32]*shard{}}
}

// Join opens a session for a worker.
func (q *Queue) Join(ctx context.Context, w *pb.Worker) (*pb.JoinResponse, error) {
	if q.full {
		return nil, errFull
	}
	value, err := proto.Marshal(w)
	if err != nil {
		return nil, err
	}
	lease, err := q.grant(ctx)
	if err != nil {
		return nil, status.Error(codes.Unavailable, err.Error())
	}
	// In memory first, so that watchLeases finds it however soon the lease ends.
	id := int64(lease.ID)
	q.mu.Lock()
	q.sessions[id] = newSession(id, w)
	q.mu.Unlock()
	if err := q.commit(ctx, clientv3.OpPut(q.Prefix+workerKey(id), string(value), clientv3.WithLease(lease.ID))); err != nil {
		q.mu.Lock()
		delete(q.sessions, id)
		q.mu.Unlock()
		return nil, status.Error(codes.Unavailable, err.Error())
	}
	q.Log.Info("worker joined", "worker", w.Name, "version", w.Version, "slots", w.Slots)
	return &pb.JoinResponse{Session: id, Ttl: durationpb.New(time.Duration(lease.TTL) * time.Second), Cluster: q.Cluster}, nil
}

// Renew renews a session's lease, and reports whether there was one. It needs
// no leader, so workers keep their claims while the next one is elected.
func (c Config) Renew(ctx context.Context, session int64) (bool, error) {
	_, err := c.Etcd.KeepAliveOnce(ctx, clientv3.LeaseID(session))
	if errors.Is(err, rpctypes.ErrLeaseNotFound) {
		return false, nil
	} else if err != nil {
		return false, status.Errorf(codes.Unavailable, "renewing a lease in etcd: %v", err)
	}
	return true, nil
}

// NoteHealth takes in what a worker says of itself.
func (q *Queue) NoteHealth(id int64, health *pb.Health) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if w := q.sessions[id]; w != nil && q.noteHealth(w, health) {
		q.dispatch()
	}
}

func (q *Queue) noteHealth(w *session, health *pb.Health) (changed bool) {
	if health.GetSerial() <= w.health.GetSerial() {
		return false
	}
	if w.health = health; len(health.Faults) > 0 {
		q.Log.Warn("worker set aside", "worker", w.Name, "cause", health.Faults[len(health.Faults)-1].Cause)
	} else {
		q.Log.Info("worker is well", "worker", w.Name)
	}
	return true
}

// Revoked returns those of a worker's attempts that it no longer holds.
func (q *Queue) Revoked(id int64, tokens []uint64) *pb.HeartbeatResponse {
	q.mu.Lock()
	defer q.mu.Unlock()
	w := q.sessions[id]
	if w == nil {
		return &pb.HeartbeatResponse{Expired: true}
	}
	held := map[uint64]bool{}
	for _, s := range w.claims {
		held[s.Token] = true
	}
	return &pb.HeartbeatResponse{Revoked: slices.DeleteFunc(tokens, func(token uint64) bool { return held[token] })}
}

// Leave ends a session and takes back its tasks.
func (q *Queue) Leave(ctx context.Context, id int64) error {
	var w *session
	err := q.do(ctx, func() error {
		if w = q.sessions[id]; w != nil {
			q.Log.Info("worker left", "worker", w.Name, "returned", len(w.claims))
			for _, s := range w.claims {
				q.endAttempt(s, returned)
			}
			delete(q.sessions, id)
		}
		return nil
	})
	if err == nil && w != nil {
		q.revoke(ctx, clientv3.LeaseID(id))
	}
	return err
}

// expire ends a session whose lease has run out.
func (q *Queue) expire(id int64) {
	w := q.sessions[id]
	if w == nil {
		return
	}
	q.Log.Warn("worker lost", "worker", w.Name, "tasks", len(w.claims))
	for _, s := range w.claims {
		s.Suspect = true
		q.endAttempt(s, failure(fmt.Sprintf("worker %s died or lost contact during this task; if that recurs, it may have too little memory", w.Name)))
	}
	delete(q.sessions, id)
}

// endOverdue takes tasks from workers that live but do not finish them.
func (q *Queue) endOverdue(now time.Time) {
	for _, w := range q.sessions {
		for _, s := range w.claims {
			if now.After(s.Due.AsTime()) {
				q.endAttempt(s, failure(fmt.Sprintf("not finished within %v on worker %s; see the coordinator's --task-timeout", q.TaskTimeout, w.Name)))
			}
		}
	}
}
