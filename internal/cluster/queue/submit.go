package queue

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A Digest names an uploaded part.
type Digest = [sha256.Size]byte

// Submit adds a job with the id, name, options, model and sizing of stored, unless
// one with that id exists. The caller has checked the request and completed its inputs, which Submit takes from it.
func (q *Queue) Submit(ctx context.Context, stored *pb.StoredJob, request *pb.SubmitRequest) (*pb.SubmitResponse, error) {
	q.submitting.Lock()
	defer q.submitting.Unlock()
	response := &pb.SubmitResponse{}
	if q.full {
		return response, q.refusal()
	}
	if q.space.denied.Load() {
		response.Warnings = []string{CompactionDenied}
	}
	err := q.do(ctx, func() error {
		j := q.jobs[stored.Id]
		for ; j != nil && request.Fresh && request.RequestId == "" && j.state().Ended(); j = q.jobs[stored.Id] {
			next := sha256.Sum256([]byte(stored.Id))
			stored.Id = fmt.Sprintf("%x", next[:8])
		}
		if response.Existed = j != nil; j == nil {
			return nil
		} else if j.Deleting {
			return status.Errorf(codes.Unavailable, "the same job, %s, is still being deleted", j.Id)
		}
		if applySettings(j.StoredJob, request) {
			q.put(j.key(), j.StoredJob)
		}
		j.uploaded = time.Now()
		response.Job = q.jobStatus(j)
		return nil
	})
	if err != nil || response.Existed {
		return response, err
	}
	if err := q.checkRoom(ctx, request.Inputs); err != nil {
		return response, err
	}

	// An id returns after Delete; a folder never does, so no late write or delete can reach the new job.
	stored.Folder, stored.Protocol, stored.Version, stored.Created = stored.Id+"-"+randomName(), task.Protocol, q.Version, timestamppb.Now()
	applySettings(stored, request)
	j := newJob(stored)
	for _, input := range request.Inputs {
		j.add(input, q.fingerprint(stored, input))
	}
	request.Inputs = nil // they take more memory than the job does
	return response, q.do(ctx, func() error {
		q.addJob(j, request.Fresh)
		response.Job = q.jobStatus(j)
		return nil
	})
}

// applySettings reports whether the request has any.
func applySettings(j *pb.StoredJob, request *pb.SubmitRequest) bool {
	if request.Priority != nil {
		j.Priority = *request.Priority
	}
	if request.ExpireAfter != nil {
		j.ExpireAfter, j.ExpiryGiven = request.ExpireAfter, timestamppb.Now()
	}
	return request.Priority != nil || request.ExpireAfter != nil
}

func (q *Queue) addJob(j *job, fresh bool) {
	q.jobs[j.Id] = j
	if !fresh {
		q.reuse(j)
	}
	if j.reused == len(j.records) { // it needs no upload, not even of its model
		j.Started, j.Ended = j.Created, j.Created
	}
	for _, r := range j.records {
		q.putRecord(r)
		q.advance(r)
	}
	q.put(j.key(), j.StoredJob)
	q.Log.Info("job submitted", "job", j.Id, "records", len(j.records), "reused", j.reused)
}

// wanted returns the size of each part that must be uploaded before the job starts.
func (j *job) wanted() map[Digest]int64 {
	if j.parts != nil || j.Started != nil {
		return j.parts
	}
	j.parts = map[Digest]int64{}
	add := func(files ...*pb.File) {
		for _, f := range files {
			for i, part := range f.GetParts() {
				j.parts[Digest(part)] = min(f.Size-int64(i)*pb.PartBytes, pb.PartBytes)
			}
		}
	}
	add(j.Model)
	for _, r := range j.records {
		add(r.input.unpack().Files...)
	}
	return j.parts
}

// Parts returns a job's folder, and the size of each part that it needs by its
// digest. A job that has started needs none.
func (q *Queue) Parts(ctx context.Context, id string) (folder string, parts map[Digest]int64, err error) {
	err = q.changeJob(ctx, id, func(j *job) error {
		folder, parts = j.Folder, maps.Clone(j.wanted())
		return nil
	})
	return folder, parts, err
}

// Part is Parts for one part. Its size is 0 if the job does not need it.
func (q *Queue) Part(ctx context.Context, id string, part Digest) (folder string, size int64, err error) {
	err = q.withJob(ctx, id, func(j *job) error {
		folder, size, j.uploaded = j.Folder, j.wanted()[part], time.Now()
		return nil
	})
	return folder, size, err
}
