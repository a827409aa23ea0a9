package coordinator

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/version"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const (
	maxWorkerSlots = 1 << 16
	maxWorkerText  = 256
)

type workService struct {
	pb.UnimplementedWorkServer
	*Coordinator
}

func (s workService) Join(ctx context.Context, request *pb.JoinRequest) (*pb.JoinResponse, error) {
	t, err := s.leading()
	if err != nil {
		return nil, err
	}
	w := request.Worker
	if w.GetName() == "" || len(w.Name)+len(w.Version) > maxWorkerText || w.Slots == 0 || w.Slots > maxWorkerSlots {
		return nil, status.Errorf(codes.InvalidArgument, "a worker needs from 1 to %d slots, and a name that with its version has at most %d bytes", maxWorkerSlots, maxWorkerText)
	}
	if w.Protocol != task.Protocol {
		s.log.Warn("worker refused", "worker", w.Name, "version", w.Version, "protocol", w.Protocol)
		return nil, status.Errorf(codes.FailedPrecondition, "worker %s is version %s with task protocol %d, and the coordinator is version %s with protocol %d: run the same release on both",
			w.Name, w.Version, w.Protocol, version.String(), task.Protocol)
	}
	if err := s.markStore(ctx, t); err != nil {
		return nil, err
	}
	return t.Join(ctx, w)
}

// markStore leaves the mark that a worker looks for, once a term. Doing so no
// earlier lets a coordinator lead while the store is down.
func (c *Coordinator) markStore(ctx context.Context, t *term) error {
	t.marking.Lock()
	defer t.marking.Unlock()
	if t.marked {
		return nil
	}
	if there, _ := c.Store.Marked(ctx, t.Cluster); !there { // a store that is full could not take it again
		if err := c.Store.Mark(ctx, t.Cluster); err != nil {
			return c.storeDown(err)
		}
	}
	t.marked = true
	return nil
}

func (s workService) Heartbeat(ctx context.Context, request *pb.HeartbeatRequest) (*pb.HeartbeatResponse, error) {
	if alive, err := s.Queue.Renew(ctx, request.Session); err != nil || !alive {
		return &pb.HeartbeatResponse{Expired: true}, err
	}
	t, err := s.leading()
	if err != nil {
		return nil, err
	}
	t.NoteHealth(request.Session, request.Health)
	return t.Revoked(request.Session, request.Running), nil
}

func (s workService) Claim(ctx context.Context, request *pb.ClaimRequest) (*pb.ClaimResponse, error) {
	t, err := s.leading()
	if err != nil {
		return nil, err
	}
	atFault := request.Report.GetOutcome() == pb.Outcome_OUTCOME_INPUT_UNSEEN && judge(ctx, t, request.Report)
	response, err := t.Claim(ctx, request)
	response.WorkerAtFault = atFault
	return response, err
}

func (s workService) Leave(ctx context.Context, request *pb.LeaveRequest) (*pb.LeaveResponse, error) {
	t, err := s.leading()
	if err != nil {
		return nil, err
	}
	return &pb.LeaveResponse{}, t.Leave(ctx, request.Session)
}
