package coordinator

import (
	"context"
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const (
	// pageSize records, each with the longest causes, still fit a message.
	pageSize = 128
	// watchInterval is the longest that a watcher goes without news.
	watchInterval = time.Second
)

type jobsService struct {
	pb.UnimplementedJobsServer
	*Coordinator
}

func (s jobsService) Watch(request *pb.WatchRequest, stream pb.Jobs_WatchServer) error {
	t, err := s.leading()
	if err != nil {
		return err
	}
	return t.Watch(stream.Context(), request.Job, pageSize, watchInterval, stream.Send)
}

func (s jobsService) GetJob(ctx context.Context, request *pb.GetJobRequest) (*pb.GetJobResponse, error) {
	t, err := s.leading()
	if err != nil {
		return nil, err
	}
	page, err := t.Records(ctx, request.Job, 0, 0)
	return &pb.GetJobResponse{Job: page.Job}, err
}

func (s jobsService) ListJobs(_ *pb.ListJobsRequest, stream pb.Jobs_ListJobsServer) error {
	t, err := s.leading()
	if err != nil {
		return err
	}
	jobs, err := t.Jobs(stream.Context())
	for page := range slices.Chunk(jobs, pageSize) {
		if err == nil {
			err = stream.Send(&pb.ListJobsResponse{Jobs: page})
		}
	}
	return err
}

func (s jobsService) ListRecords(request *pb.ListRecordsRequest, stream pb.Jobs_ListRecordsServer) error {
	t, err := s.leading()
	for first, total := 0, 1; err == nil && first < total; first += pageSize {
		var page *pb.ListRecordsResponse
		if page, err = t.Records(stream.Context(), request.Job, first, pageSize); err == nil {
			total, err = int(page.Job.Records.Total), stream.Send(page)
		}
	}
	return err
}

func (s jobsService) ListWorkers(context.Context, *pb.ListWorkersRequest) (*pb.ListWorkersResponse, error) {
	t, err := s.leading()
	if err != nil {
		return nil, err
	}
	return &pb.ListWorkersResponse{Workers: t.Workers()}, nil
}

func (s jobsService) Retry(ctx context.Context, request *pb.RetryRequest) (*pb.RetryResponse, error) {
	t, err := s.leading()
	if err != nil {
		return nil, err
	}
	failed, err := t.Located(ctx, request.Job)
	if err != nil {
		return nil, err
	}
	listed, err := listAgain(ctx, failed)
	if err != nil {
		return nil, status.Errorf(codes.FailedPrecondition, "the coordinator cannot list the archive of job %s: %v; mend that, and retry the job", request.Job, err)
	}
	return t.Retry(ctx, request.Job, listed)
}

func (s jobsService) Cancel(ctx context.Context, request *pb.CancelRequest) (*pb.CancelResponse, error) {
	t, err := s.leading()
	if err != nil {
		return nil, err
	}
	return t.Cancel(ctx, request.Job)
}

func (s jobsService) Delete(ctx context.Context, request *pb.DeleteRequest) (*pb.DeleteResponse, error) {
	t, err := s.leading()
	if err != nil {
		return nil, err
	}
	return &pb.DeleteResponse{}, t.Delete(ctx, request.Job)
}
