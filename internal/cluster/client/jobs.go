package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// callTimeout bounds one try of a call whose work is bounded.
const callTimeout = time.Minute

// unary repeats one method of the Jobs service, given as in pb.JobsClient.Retry.
func unary[In, Out any](ctx context.Context, c *Conn, timeout time.Duration, method func(pb.JobsClient, context.Context, In, ...grpc.CallOption) (Out, error), request In) (response Out, err error) {
	err = c.Call(ctx, timeout, func(ctx context.Context, conn grpc.ClientConnInterface) (err error) {
		response, err = method(pb.NewJobsClient(conn), ctx, request)
		return err
	})
	return response, err
}

// receive makes one call of a method that streams, and visits its messages.
func receive[In, Out any](ctx context.Context, conn grpc.ClientConnInterface,
	method func(pb.JobsClient, context.Context, In, ...grpc.CallOption) (grpc.ServerStreamingClient[Out], error), request In, visit func(*Out) error,
) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := method(pb.NewJobsClient(conn), ctx, request)
	for err == nil {
		var message *Out
		if message, err = stream.Recv(); errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			err = visit(message)
		}
	}
	return err
}

// Jobs returns all jobs, oldest first.
func (c *Conn) Jobs(ctx context.Context) (jobs []*pb.Job, err error) {
	err = c.Call(ctx, callTimeout, func(ctx context.Context, conn grpc.ClientConnInterface) error {
		jobs = nil
		return receive(ctx, conn, pb.JobsClient.ListJobs, &pb.ListJobsRequest{}, func(page *pb.ListJobsResponse) error {
			jobs = append(jobs, page.Jobs...)
			return nil
		})
	})
	return jobs, err
}

// Job returns one job.
func (c *Conn) Job(ctx context.Context, id string) (*pb.Job, error) {
	response, err := unary(ctx, c, callTimeout, pb.JobsClient.GetJob, &pb.GetJobRequest{Job: id})
	return response.GetJob(), err
}

// Resolve returns the id of the job that has this id, or else of the only one with this name.
func (c *Conn) Resolve(ctx context.Context, job string) (string, error) {
	_, unknown := c.Job(ctx, job)
	if status.Code(unknown) != codes.NotFound || job == "" {
		return job, unknown
	}
	jobs, err := c.Jobs(ctx)
	var ids []string
	for _, j := range jobs {
		if j.Name == job {
			ids = append(ids, j.Id)
		}
	}
	switch {
	case len(ids) == 0:
		return "", cmp.Or(err, unknown)
	case len(ids) > 1:
		return "", fmt.Errorf("%d jobs are named %q, of which the newest is %s: give an id, as 'keybeat jobs' lists them", len(ids), job, ids[len(ids)-1])
	}
	return ids[0], nil
}

// Status returns a job and all its records.
func (c *Conn) Status(ctx context.Context, id string) (job *pb.Job, records []*pb.Record, err error) {
	err = c.Call(ctx, 5*callTimeout, func(ctx context.Context, conn grpc.ClientConnInterface) error {
		job, records = nil, nil
		return receive(ctx, conn, pb.JobsClient.ListRecords, &pb.ListRecordsRequest{Job: id}, func(page *pb.ListRecordsResponse) error {
			if job == nil { // the earliest, so that a job never shows as ended beside a record that is not
				job = page.Job
			}
			records = append(records, page.Records...)
			return nil
		})
	})
	return job, records, err
}

// Watch calls news with the job and the records that are done or have failed,
// at least once a second, until the job ends. After a failover it may be
// given a record again.
func (c *Conn) Watch(ctx context.Context, id string, news func(*pb.Job, []*pb.Record) error) error {
	return c.retry(ctx, func(conn grpc.ClientConnInterface, progressed func()) error {
		return receive(ctx, conn, pb.JobsClient.Watch, &pb.WatchRequest{Job: id}, func(r *pb.WatchResponse) error {
			progressed()
			return news(r.Job, r.Ended)
		})
	})
}

// Workers returns the workers that hold a lease.
func (c *Conn) Workers(ctx context.Context) ([]*pb.WorkerStatus, error) {
	response, err := unary(ctx, c, callTimeout, pb.JobsClient.ListWorkers, &pb.ListWorkersRequest{})
	return response.GetWorkers(), err
}

// Retry runs again what failed or was cancelled.
func (c *Conn) Retry(ctx context.Context, id string) (*pb.RetryResponse, error) {
	return unary(ctx, c, 0, pb.JobsClient.Retry, &pb.RetryRequest{Job: id}) // no timeout: it may list a large bucket
}

// Cancel stops a job.
func (c *Conn) Cancel(ctx context.Context, id string) (*pb.Job, error) {
	response, err := unary(ctx, c, callTimeout, pb.JobsClient.Cancel, &pb.CancelRequest{Job: id})
	return response.GetJob(), err
}

// Delete removes a job's state and objects.
func (c *Conn) Delete(ctx context.Context, id string) error {
	// An unknown job is told apart first: later, "not found" may follow a try whose answer was lost.
	if _, err := c.Job(ctx, id); err != nil {
		return err
	}
	if _, err := unary(ctx, c, 0, pb.JobsClient.Delete, &pb.DeleteRequest{Job: id}); status.Code(err) != codes.NotFound {
		return err
	}
	return nil
}
