package queue

import (
	"cmp"
	"context"
	"crypto/sha256"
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

// Submit adds a job with the id, options, model and sizing of stored, unless
// one with that id exists. The caller has checked the inputs.
func (q *Queue) Submit(ctx context.Context, stored *pb.StoredJob, inputs []*pb.Input) (*pb.SubmitResponse, error) {
	response := &pb.SubmitResponse{}
	return response, q.do(ctx, func() error {
		j := q.jobs[stored.Id]
		if response.Existed = j != nil; j == nil {
			// An id returns after Delete; a folder never does, so no late write or delete can reach the new job.
			stored.Folder, stored.Protocol, stored.Created = stored.Id+"-"+randomName(), task.Protocol, timestamppb.Now()
			j = newJob(stored)
			q.jobs[j.Id] = j
			for _, input := range inputs {
				r := j.add(&pb.StoredRecord{Input: input})
				q.put(r.key(), r.StoredRecord)
				q.advance(r)
			}
			q.put(j.key(), j.StoredJob)
			q.Log.Info("job submitted", "job", j.Id, "records", len(inputs))
		}
		if j.Deleting {
			return status.Errorf(codes.Unavailable, "the same job, %s, is still being deleted", j.Id)
		}
		response.Job = j.status()
		return nil
	})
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
		add(r.Input.Files...)
	}
	return j.parts
}

// Parts returns a job's folder, and the size of each part that it needs by its
// digest. A job that has started needs none.
func (q *Queue) Parts(ctx context.Context, id string) (folder string, parts map[Digest]int64, err error) {
	err = q.withJob(ctx, id, func(j *job) error {
		folder, parts = j.Folder, maps.Clone(j.wanted())
		return nil
	})
	return folder, parts, err
}

// Part is Parts for one part. Its size is 0 if the job does not need it.
func (q *Queue) Part(ctx context.Context, id string, part Digest) (folder string, size int64, err error) {
	err = q.withJob(ctx, id, func(j *job) error {
		folder, size = j.Folder, j.wanted()[part]
		return nil
	})
	return folder, size, err
}

// Start lets workers at a job whose parts are all in the store.
func (q *Queue) Start(ctx context.Context, id string) error {
	return q.withJob(ctx, id, func(j *job) error {
		if j.Started == nil {
			j.Started, j.parts = timestamppb.Now(), nil
			q.update(j)
		}
		return nil
	})
}

// update stores a change to a whole job, and applies it to the records.
func (q *Queue) update(j *job) {
	q.put(j.key(), j.StoredJob)
	for _, r := range j.records {
		q.advance(r)
	}
	j.pace.reset(time.Now(), j.progress)
	j.announce()
}

// Retry takes up the failed and cancelled records of a job where they stopped.
func (q *Queue) Retry(ctx context.Context, id string) (*pb.RetryResponse, error) {
	response := &pb.RetryResponse{}
	return response, q.withJob(ctx, id, func(j *job) error {
		if response.Records = uint32(j.recordsIn[failed] + j.recordsIn[cancelled]); response.Records > 0 {
			j.Cancelled, j.Ended = false, nil
			q.put(j.key(), j.StoredJob) // first, so that no prefix of the journal has an ended job with work to do
			for _, r := range j.records {
				for _, s := range r.stages[r.stage] {
					if s.State == failed {
						s.State, s.Failures, s.failedOn = pending, 0, nil
						q.put(s.key(), s.StoredShard)
					}
				}
			}
			q.update(j)
			q.Log.Info("job retried", "job", id, "records", response.Records)
		}
		response.Job = j.status()
		return nil
	})
}

// Cancel stops a job. Its workers learn of it at their next heartbeat.
func (q *Queue) Cancel(ctx context.Context, id string) (*pb.CancelResponse, error) {
	response := &pb.CancelResponse{}
	return response, q.withJob(ctx, id, func(j *job) error {
		if !j.state().Ended() {
			q.stop(j)
			q.Log.Info("job cancelled", "job", id)
		}
		response.Job = j.status()
		return nil
	})
}

func (q *Queue) stop(j *job) {
	j.Cancelled = true
	q.update(j)
	for _, w := range q.sessions {
		for _, s := range w.claims {
			if s.record.job == j {
				q.endAttempt(s, returned)
			}
		}
	}
}

// Delete stops a job and waits until its chore is done. That goes on if the
// caller leaves, or under the next leader.
func (q *Queue) Delete(ctx context.Context, id string) error {
	var j *job // not looked up again: once it is gone, its id may be a new job's
	for {
		var changed <-chan struct{}
		err := q.do(ctx, func() error {
			if j = cmp.Or(j, q.jobs[id]); j == nil {
				return noSuchJob(id)
			}
			if !j.Deleting {
				j.Deleting = true
				q.stop(j)
				q.addChore(Chore{job: j})
			}
			if q.jobs[id] == j {
				changed = j.changed
			}
			return nil
		})
		if err != nil || changed == nil {
			return err
		}
		if err := q.await(ctx, changed); err != nil {
			return err
		}
	}
}
