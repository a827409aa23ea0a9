package queue

import (
	"context"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// Start lets workers at a job whose parts are all in the store.
func (q *Queue) Start(ctx context.Context, id string) error {
	return q.changeJob(ctx, id, func(j *job) error {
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

// Located returns, by their numbers, the failed records of a job that lie at a location.
func (q *Queue) Located(ctx context.Context, id string) (map[uint32]*pb.Input, error) {
	inputs := map[uint32]*pb.Input{}
	return inputs, q.changeJob(ctx, id, func(j *job) error {
		for _, r := range j.records {
			if r.state == failed && r.root != "" {
				inputs[uint32(r.index)] = r.input.unpack()
			}
		}
		return nil
	})
}

// Retry takes up the failed and cancelled records of a job where they stopped. A
// failed record starts again if listed has other files for it.
func (q *Queue) Retry(ctx context.Context, id string, listed map[uint32]*pb.Input) (*pb.RetryResponse, error) {
	response := &pb.RetryResponse{}
	return response, q.changeJob(ctx, id, func(j *job) error {
		if response.Records = uint32(j.recordsIn[failed] + j.recordsIn[cancelled]); response.Records > 0 {
			j.Cancelled, j.Ended = false, nil
			q.put(j.key(), j.StoredJob) // first, so that no prefix of the journal has an ended job with work to do
			for _, r := range j.records {
				q.retry(r, listed[uint32(r.index)])
			}
			q.update(j)
			q.Log.Info("job retried", "job", id, "records", response.Records)
		}
		response.Job = q.jobStatus(j)
		return nil
	})
}

func (q *Queue) retry(r *record, listed *pb.Input) {
	again := r.shardsOf(r.stage)
	if listed != nil && r.state == failed && !proto.Equal(listed, r.input.unpack()) {
		first := q.forgetShards(r) // before the input, so that no prefix of the journal has the two mixed
		first.State, again = failed, []*shard{first}
		q.setInput(r, listed)
	}
	for _, s := range again {
		if s.State == failed {
			// Its memory is found out again: it may have been stopped for what a neighbour took.
			if first := r.prepare(); s.stage == pb.Stage_STAGE_FINISH && first.MemoryBytes > 0 {
				first.MemoryBytes = 0
				q.put(first.key(), first.StoredShard)
			}
			s.State, s.Failures, s.failedOn, s.MemoryBytes = pending, 0, nil, 0
			q.put(s.key(), s.StoredShard)
		}
	}
}

// setInput is for a record that has no shard done.
func (q *Queue) setInput(r *record, input *pb.Input) {
	var fingerprint []byte
	if r.job.Version == q.Version {
		fingerprint = q.fingerprint(r.job.StoredJob, input)
	}
	r.setInput(input, fingerprint)
	q.putRecord(r)
}

// Cancel stops a job. Its workers learn of it at their next heartbeat.
func (q *Queue) Cancel(ctx context.Context, id string) (*pb.CancelResponse, error) {
	response := &pb.CancelResponse{}
	return response, q.changeJob(ctx, id, func(j *job) error {
		if !j.state().Ended() {
			q.stop(j)
			q.Log.Info("job cancelled", "job", id)
		}
		response.Job = q.jobStatus(j)
		return nil
	})
}

func (q *Queue) stop(j *job) {
	j.Cancelled = true
	q.update(j)
	for _, w := range q.sessions {
		for _, s := range w.claims {
			if s.record.job == j {
				j.stopping[s.Token] = w.id
				q.endAttempt(s, returned)
			}
		}
	}
}
