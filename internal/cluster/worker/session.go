package worker

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const (
	// claimTimeout outlasts the coordinator's long poll.
	claimTimeout = 40 * time.Second
	// partingTimeout bounds each last call of a worker that is stopping. If it
	// fails, the lease ends the session a little later.
	partingTimeout = 3 * time.Second
)

var (
	errExpired = errors.New("the session has expired")
	errRevoked = errors.New("the coordinator took the task back")
)

// A session is a worker for the life of one lease.
type session struct {
	*Worker
	*pb.JoinResponse
	health  *health
	duties  *errgroup.Group
	probing sync.Mutex

	mu       sync.Mutex
	attempts map[uint64]context.CancelCauseFunc // by token
}

// run returns errExpired, a refusal, or ctx's error.
func (s *session) run(ctx context.Context, first bool) error {
	var lasting context.Context
	s.duties, lasting = errgroup.WithContext(ctx)
	s.duties.Go(func() error { return s.heartbeat(lasting) })
	s.duties.Go(func() error {
		if err := s.checkStore(lasting, "", 0); err != nil && lasting.Err() == nil {
			f := s.storeFault(err, 0)
			if first { // for a worker that has never seen it, a store without the mark is a mistake and not an outage
				f.fatal = ErrWrongStore
			}
			s.setAside(lasting, f)
		}
		s.joined.Store(s.health)
		for slot := range uint32(s.Slots) {
			s.duties.Go(func() error { return s.runSlot(lasting, slot) })
		}
		<-lasting.Done()
		s.joined.Store(nil)
		return nil
	})
	err := s.duties.Wait()

	parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), partingTimeout)
	defer cancel()
	_ = s.Conn.Call(parting, 0, func(ctx context.Context, conn grpc.ClientConnInterface) error {
		if errors.Is(err, errExpired) { // leaving would spare the tasks that it may have choked on
			return nil
		}
		_, err := pb.NewWorkClient(conn).Leave(ctx, &pb.LeaveRequest{Session: s.Session})
		return err
	})
	return err
}

func (s *session) heartbeat(ctx context.Context) error {
	ttl := s.Ttl.AsDuration()
	for _, changed := s.health.watch(); ; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(ttl/4, 5*time.Second)):
		case <-changed:
		}
		_, changed = s.health.watch()
		var response *pb.HeartbeatResponse
		// A try that hangs must leave time for one at another coordinator.
		err := s.Conn.Call(ctx, ttl/2, func(ctx context.Context, conn grpc.ClientConnInterface) (err error) {
			s.mu.Lock()
			request := &pb.HeartbeatRequest{Session: s.Session, Running: slices.Collect(maps.Keys(s.attempts)), Health: s.health.now()}
			s.mu.Unlock()
			response, err = pb.NewWorkClient(conn).Heartbeat(ctx, request)
			return err
		})
		if err != nil {
			return err
		}
		if response.Expired {
			return errExpired
		}
		s.mu.Lock()
		for _, token := range response.Revoked {
			if stop := s.attempts[token]; stop != nil {
				stop(errRevoked)
			}
		}
		s.mu.Unlock()
	}
}

// runSlot runs one task after another. Each call reports on the last and
// claims the next.
func (s *session) runSlot(ctx context.Context, slot uint32) error {
	var last *attempt
	for {
		if last != nil && last.fault != nil && last.report.Outcome != pb.Outcome_OUTCOME_INPUT_UNSEEN {
			s.setAside(ctx, last.fault)
		}
		if last == nil {
			if err := cmp.Or(s.health.awaitAble(ctx), s.memory.awaitTurn(ctx)); err != nil {
				return err
			}
		}
		next, err := s.claim(ctx, slot, last, last != nil && (last.fault != nil || s.memory.contended()))
		if err != nil && ctx.Err() != nil && last != nil { // finished work is worth one more call
			parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), partingTimeout)
			_, _ = s.claim(parting, slot, last, true)
			cancel()
		}
		if err != nil {
			return err
		}
		if last = nil; next != nil {
			last = s.attempt(ctx, next)
		}
	}
}

func (s *session) claim(ctx context.Context, slot uint32, last *attempt, reportOnly bool) (*pb.Task, error) {
	request := &pb.ClaimRequest{Session: s.Session, Slot: slot, ReportOnly: reportOnly}
	if last != nil {
		request.Report = last.report
	}
	var response *pb.ClaimResponse
	err := s.Conn.Call(ctx, claimTimeout, func(ctx context.Context, conn grpc.ClientConnInterface) (err error) {
		request.Health = s.health.now()
		response, err = pb.NewWorkClient(conn).Claim(ctx, request)
		return err
	})
	if err != nil {
		return nil, err
	}
	if response.Discard && last != nil {
		last.discard(ctx)
	}
	if response.WorkerAtFault && last != nil && last.fault != nil {
		s.setAside(ctx, last.fault)
	}
	if response.Expired {
		return nil, errExpired
	}
	return response.Task, nil
}

// hold makes an attempt known to the heartbeat, which may end the context, until release.
func (s *session) hold(ctx context.Context, token uint64) (_ context.Context, release func()) {
	ctx, stop := context.WithCancelCause(ctx)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.attempts[token] = stop
	return ctx, func() {
		stop(nil)
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.attempts, token)
	}
}
