package queue

import (
	"cmp"
	"context"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"
)

// minUploadPause is the least time for which an upload must have stood still before its job expires.
const minUploadPause = time.Hour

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
			if !j.Deleting && q.full { // the next term finds it without records, and cleans the store
				q.deleteRecords(j)
			} else if !j.Deleting {
				q.beginDelete(j)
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

func (q *Queue) beginDelete(j *job) {
	j.Deleting, j.cleanBy = true, time.Now().Add(q.StopTimeout)
	q.stop(j)
	for _, r := range j.records {
		if r.done() {
			q.results.release(r.result)
		}
	}
	q.cleanWhenStopped(j)
}

// cleanWhenStopped adds the chore of a job that is being deleted, once no worker
// writes for it. A worker removes what it wrote too late, unless it dies first.
func (q *Queue) cleanWhenStopped(j *job) {
	if j.cleanBy.IsZero() {
		return
	}
	for _, session := range j.stopping {
		if q.sessions[session] != nil && time.Now().Before(j.cleanBy) {
			return
		}
	}
	j.cleanBy = time.Time{}
	q.addChore(Chore{job: j})
}

func (q *Queue) deleteRecords(j *job) {
	q.deleteAll(j.recordKeys())
	q.deleteAll(j.shardKeys())
}

// expires returns when the job is to be deleted; nil if never, or if that is not known yet.
func (j *job) expires() *timestamppb.Timestamp {
	switch after := j.ExpireAfter.AsDuration(); {
	case after <= 0:
	case j.Ended != nil && j.Ended.AsTime().Before(j.ExpiryGiven.AsTime()):
		return timestamppb.New(j.ExpiryGiven.AsTime().Add(after))
	case j.Ended != nil:
		return timestamppb.New(j.Ended.AsTime().Add(after))
	case j.Started == nil:
		return timestamppb.New(j.uploaded.Add(max(after, minUploadPause)))
	}
	return nil
}
