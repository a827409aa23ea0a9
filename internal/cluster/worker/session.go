package worker

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"

	"github.com/keybeat/keybeat/internal/cluster/daemon"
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
	// company is shared by tasks, and held alone by one that may kill the process.
	company sync.RWMutex

	mu       sync.Mutex
	attempts map[uint64]context.CancelCauseFunc // by token
}

// run returns errExpired, a refusal, or ctx's error.
func (s *session) run(ctx context.Context, first bool) error {
	group, lasting := errgroup.WithContext(ctx)
	group.Go(func() error { return s.heartbeat(lasting) })
	group.Go(func() error {
		if err := s.awaitStore(lasting, first); err != nil {
			return err
		}
		s.ready.Store(true)
		for slot := range uint32(s.Slots) {
			group.Go(func() error { return s.runSlot(lasting, slot) })
		}
		<-lasting.Done()
		s.ready.Store(false)
		return nil
	})
	err := group.Wait()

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
	for daemon.Pause(ctx, min(ttl/4, 5*time.Second)) {
		var response *pb.HeartbeatResponse
		// A try that hangs must leave time for one at another coordinator.
		err := s.Conn.Call(ctx, ttl/2, func(ctx context.Context, conn grpc.ClientConnInterface) (err error) {
			s.mu.Lock()
			request := &pb.HeartbeatRequest{Session: s.Session, Running: slices.Collect(maps.Keys(s.attempts))}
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
	return ctx.Err()
}

// runSlot runs one task after another. Each call reports on the last and
// claims the next.
func (s *session) runSlot(ctx context.Context, slot uint32) error {
	var last *attempt
	for {
		storeDown := last != nil && last.storeDown
		next, err := s.claim(ctx, slot, last, storeDown)
		if err != nil && ctx.Err() != nil && last != nil { // finished work is worth one more call
			parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), partingTimeout)
			_, _ = s.claim(parting, slot, last, true)
			cancel()
		}
		if err == nil && storeDown {
			err = s.awaitStore(ctx, false)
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
		response, err = pb.NewWorkClient(conn).Claim(ctx, request)
		return err
	})
	if err != nil {
		return nil, err
	}
	if response.Discard && last != nil {
		last.discard(ctx)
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
