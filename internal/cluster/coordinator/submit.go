package coordinator

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/queue"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func (s jobsService) Submit(stream pb.Jobs_SubmitServer) error {
	t, err := s.leading()
	if err != nil {
		return err
	}
	request, err := receiveSubmission(stream)
	if err != nil {
		return err
	}
	job, skipped, err := s.describe(stream.Context(), request)
	if err != nil {
		return err
	}
	response, err := t.Submit(stream.Context(), job, request)
	if err != nil {
		return err
	}
	response.SkippedCount, response.Skipped = uint32(len(skipped)), firstOf(skipped)
	return stream.SendAndClose(response)
}

// firstOf returns as many as a response has room for.
func firstOf(skipped []*pb.SkippedFile) []*pb.SkippedFile {
	size := 0
	for i, file := range skipped {
		if size += proto.Size(file); size > maxSkippedBytes {
			return skipped[:i]
		}
	}
	return skipped
}

func receiveSubmission(stream pb.Jobs_SubmitServer) (*pb.SubmitRequest, error) {
	whole := &pb.SubmitRequest{}
	for size := 0; ; {
		piece, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return whole, nil
		} else if err != nil {
			return nil, err
		}
		proto.Merge(whole, piece)
		if size += proto.Size(piece); size > maxSubmissionBytes || len(whole.Inputs) > maxRecords {
			return nil, errTooLarge
		}
	}
}

// describe checks a request, adds the recordings at its URLs to its inputs,
// and returns the job and the files there that are skipped.
func (c *Coordinator) describe(ctx context.Context, request *pb.SubmitRequest) (*pb.StoredJob, []*pb.SkippedFile, error) {
	parsed, options, err := canonicalOptions(request.OptionsJson)
	if err != nil {
		return nil, nil, invalid("options: %v", err)
	}
	if err := cmp.Or(checkSettings(request), c.checkUploads(request)); err != nil {
		return nil, nil, err
	}
	found, skipped, err := c.find(ctx, request.Urls, parsed.Join)
	if err != nil {
		return nil, nil, err
	}
	request.Inputs = append(request.Inputs, found...)
	if err := checkInputs(request.Inputs); err != nil {
		return nil, nil, err
	}
	sizing := &pb.Sizing{Frames: cmp.Or(request.Sizing.GetFrames(), c.ShardFrames)}
	if cores := request.Sizing.GetCores(); len(request.Inputs) < 4*int(cores) { // too few records to keep them busy by themselves
		sizing.Cores = cores
	}
	return &pb.StoredJob{Id: jobID(options, request), Name: request.Name, OptionsJson: options, Model: request.Model, Sizing: sizing}, skipped, nil
}

func (c *Coordinator) find(ctx context.Context, urls []string, join bool) ([]*pb.Input, []*pb.SkippedFile, error) {
	found, skipped := make([][]*pb.Input, len(urls)), make([][]*pb.SkippedFile, len(urls))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(listingsAtOnce)
	for i, address := range urls {
		group.Go(func() (err error) {
			if found[i], skipped[i], err = c.Roots.Find(ctx, address, join); err != nil {
				return urlError(address, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}
	inputs := slices.Concat(found...)
	if join {
		inputs = store.MergePieces(inputs)
	}
	return inputs, slices.Concat(skipped...), nil
}

// canonicalOptions gives equal options one spelling, with the defaults filled in.
func canonicalOptions(text string) (pipeline.Options, string, error) {
	options := pipeline.Defaults()
	decoder := json.NewDecoder(strings.NewReader(cmp.Or(text, "{}")))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&options); err != nil {
		return options, "", fmt.Errorf("%w; is the coordinator older than this client?", err)
	}
	if err := options.Validate(); err != nil {
		return options, "", err
	}
	canonical, err := json.Marshal(options)
	if len(canonical) > maxOptionsBytes {
		return options, "", fmt.Errorf("longer than %d bytes", maxOptionsBytes)
	}
	return options, string(canonical), err
}

func urlError(address string, err error) error {
	code := codes.FailedPrecondition
	if errors.Is(err, store.ErrNotAllowed) {
		code = codes.PermissionDenied
	} else if errors.Is(err, fs.ErrNotExist) {
		code = codes.NotFound
	}
	return status.Errorf(code, "%s: %v", address, err)
}

// jobID is a digest of all that decides the results, so that a repeated
// request finds the job that it made.
func jobID(options string, request *pb.SubmitRequest) string {
	h := sha256.New()
	fmt.Fprintf(h, "%d %q %q %x\n", task.Protocol, request.RequestId, options, request.Model.GetParts())
	for _, input := range request.Inputs {
		queue.DigestInput(h, input)
	}
	if request.Name != "" || request.Fresh { // without them, the id is that of earlier releases
		fmt.Fprintf(h, "%q %t\n", request.Name, request.Fresh)
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:8])
}
