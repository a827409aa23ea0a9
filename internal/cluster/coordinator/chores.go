package coordinator

import (
	"context"
	"slices"
	"time"

	"github.com/keybeat/keybeat/internal/cluster/daemon"
	"github.com/keybeat/keybeat/internal/cluster/queue"
	"github.com/keybeat/keybeat/internal/cluster/store"
)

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

func (c *Coordinator) doChore(ctx context.Context, chore queue.Chore) error {
	record, keep, isRecord := chore.Record()
	if !isRecord {
		return c.Store.DeleteAll(ctx, store.JobPrefix(chore.Folder()))
	}
	// A listing also finds what attempts left that never reported.
	keys, err := c.Store.List(ctx, store.RecordPrefix(chore.Folder(), record))
	if err != nil {
		return err
	}
	for _, f := range keep {
		kept := store.ResultKey(chore.Folder(), record, f)
		keys = slices.DeleteFunc(keys, func(key string) bool { return key == kept })
	}
	return c.Store.Delete(ctx, keys...)
}
