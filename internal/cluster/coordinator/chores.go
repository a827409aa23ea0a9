package coordinator

import (
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/keybeat/keybeat/internal/cluster/daemon"
	"github.com/keybeat/keybeat/internal/cluster/queue"
	"github.com/keybeat/keybeat/internal/cluster/store"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// choresAtOnce is for a bucket, where each chore is mostly waiting. A chore empties as many folders at once.
const choresAtOnce = 16

// doChores deletes objects that are no longer needed, until the term ends.
func (c *Coordinator) doChores(ctx context.Context, q *queue.Queue) {
	for {
		chore, err := q.NextChore(ctx)
		if err != nil {
			return
		}
		for wait := 100 * time.Millisecond; ; wait = min(2*wait, 10*time.Second) {
			if err = c.doChore(ctx, chore); err == nil {
				break
			}
			if !daemon.Pause(ctx, wait) {
				return
			}
			c.log.Warn("cannot clean the store; trying again", "error", err)
		}
		q.ChoreDone(chore)
	}
}

// doChore goes by listings, which also find what attempts left that never reported.
func (c *Coordinator) doChore(ctx context.Context, chore queue.Chore) error {
	if record, keep, isRecord := chore.Record(); isRecord {
		folder := chore.Folder()
		prefix := store.RecordPrefix(folder, record)
		return errors.Join(c.abortUploads(ctx, chore, prefix), c.Store.DeleteExcept(ctx, prefix, func(key string) bool { return isResult(key, folder, record, keep) }))
	}
	var group errgroup.Group
	group.SetLimit(choresAtOnce)
	for folder, used := range chore.Keep {
		group.Go(func() error {
			return errors.Join(c.abortUploads(ctx, chore, store.JobPrefix(folder)), c.Store.DeleteJob(ctx, folder, func(key string) bool {
				record, ok := store.RecordOf(folder, key)
				return ok && isResult(key, folder, record, used(record))
			}))
		})
	}
	return group.Wait()
}

func isResult(key, folder string, record uint32, files []*pb.ResultFile) bool {
	return slices.ContainsFunc(files, func(f *pb.ResultFile) bool { return key == store.ResultKey(folder, record, f) })
}

func (c *Coordinator) abortUploads(ctx context.Context, chore queue.Chore, prefix string) error {
	if !chore.Interrupted() {
		return nil
	}
	err := c.Store.AbortUploads(ctx, prefix)
	if errors.Is(err, errors.ErrUnsupported) {
		c.log.Warn("unfinished uploads may stay in the bucket: grant s3:ListBucketMultipartUploads and s3:AbortMultipartUpload, and give it a lifecycle rule that aborts them", "error", err)
		return nil
	}
	return err
}
