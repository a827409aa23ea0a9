package client

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A Submission is a job to be. The same one always gives the same job.
type Submission struct {
	// Records are uploaded.
	Records []archive.Local
	// URLs name folders or records below the coordinator's allowed roots.
	URLs []string
	// Inputs are passed on as they are, for workers that know where to find them.
	Inputs  []*pb.Input
	Options pipeline.Options
	// Model is the content of the file given with --model, or nil.
	Model  []byte
	Sizing *pb.Sizing
	// RequestID tells apart submissions that are otherwise the same.
	RequestID string
	// Fresh has every record computed, even if another job has done so.
	Fresh bool
	Name  string
	// Priority and ExpireAfter, unless nil, also change a job that exists.
	Priority    *int32
	ExpireAfter *durationpb.Duration
	// Progress, if set, is where to draw bars while reading and uploading.
	Progress io.Writer
}

// Submit makes a job, uploads what the coordinator lacks of it and starts it.
// If it is cut short, the same call takes up the upload where it stopped.
func (c *Conn) Submit(ctx context.Context, s Submission) (*pb.SubmitResponse, error) {
	options, err := json.Marshal(s.Options)
	if err != nil {
		return nil, err
	}
	up := uploads{}
	inputs, err := up.addRecords(ctx, s.Records, s.Progress)
	if err != nil {
		return nil, err
	}
	first := &pb.SubmitRequest{
		OptionsJson: string(options), Model: up.addModel(s.Model), RequestId: s.RequestID, Sizing: s.Sizing, Urls: s.URLs,
		Fresh: s.Fresh, Name: s.Name, Priority: s.Priority, ExpireAfter: s.ExpireAfter,
	}

	var response *pb.SubmitResponse
	// No timeout: listing a large bucket takes as long as it takes.
	err = c.Call(ctx, 0, func(ctx context.Context, conn grpc.ClientConnInterface) (err error) {
		response, err = describe(ctx, conn, first, slices.Concat(inputs, s.Inputs))
		return err
	})
	for err == nil {
		var start *pb.StartResponse
		if start, err = unary(ctx, c, 5*callTimeout, pb.JobsClient.Start, &pb.StartRequest{Job: response.Job.Id}); len(start.GetMissing()) == 0 {
			break
		}
		err = up.send(ctx, c, response.Job.Id, start.Missing, s.Progress)
	}
	return response, err
}

// describe sends the job, in messages well below the limit.
func describe(ctx context.Context, conn grpc.ClientConnInterface, first *pb.SubmitRequest, inputs []*pb.Input) (*pb.SubmitResponse, error) {
	stream, err := pb.NewJobsClient(conn).Submit(ctx)
	if err != nil {
		return nil, err
	}
	for err = stream.Send(first); err == nil && len(inputs) > 0; {
		n := 0
		for size := 0; n < len(inputs) && size < pb.ChunkBytes; n++ {
			size += proto.Size(inputs[n])
		}
		err, inputs = stream.Send(&pb.SubmitRequest{Inputs: inputs[:n]}), inputs[n:]
	}
	return closeAndReceive(stream, err)
}

// closeAndReceive ends an upward stream. When the server has ended it first,
// Send gives io.EOF, and the reason comes with the answer.
func closeAndReceive[In, Out any](stream grpc.ClientStreamingClient[In, Out], sendErr error) (*Out, error) {
	if sendErr != nil && !errors.Is(sendErr, io.EOF) {
		return nil, sendErr
	}
	return stream.CloseAndRecv()
}
