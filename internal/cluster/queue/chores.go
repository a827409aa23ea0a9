package queue

import (
	"context"
	"slices"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A Chore is objects to delete: those of a job that is being deleted, or the
// scratch of a record that is done. It is handed out in each term until done.
type Chore struct {
	job    *job
	record *record // nil for the whole job
	// Keep has, for a whole job, the folders to empty: its own, and those of the deleted
	// jobs whose results it reused. For each, it gives the files of a record that other jobs use.
	Keep map[string]func(record uint32) []*pb.ResultFile
}

// Folder returns the job's folder in the store.
func (c Chore) Folder() string { return c.job.Folder }

// Record returns the record's number and the files to keep, if the chore is
// about one record.
func (c Chore) Record() (index uint32, keep []*pb.ResultFile, ok bool) {
	if c.record == nil {
		return 0, nil, false
	}
	return uint32(c.record.index), c.record.result.files(), true
}

// Interrupted reports whether an attempt may have ended in the middle of a write.
func (c Chore) Interrupted() bool {
	return c.record == nil || c.record.doneAttempts > c.record.doneShards
}

func (q *Queue) addChore(c Chore) {
	if c.record == nil { // someone is waiting for it
		q.chores = slices.Insert(q.chores, 0, c)
	} else {
		q.chores = append(q.chores, c)
	}
	signal(q.chored)
}

// NextChore waits for a chore whose reason is safely in etcd.
func (q *Queue) NextChore(ctx context.Context) (Chore, error) {
	for {
		if err := q.await(ctx, q.chored); err != nil {
			return Chore{}, err
		}
		var c Chore
		err := q.do(ctx, func() error {
			for len(q.chores) > 0 && c.job == nil {
				if next := q.chores[0]; next.record == nil || !next.job.Deleting { // else the job's own chore covers it
					c = next
				}
				q.chores[0], q.chores = Chore{}, q.chores[1:]
			}
			if c.job != nil && c.record == nil {
				c.Keep = q.usedByOthers(c.job)
			}
			if len(q.chores) > 0 {
				signal(q.chored)
			}
			return nil
		})
		if err != nil || c.job != nil {
			return c, err
		}
	}
}

func (q *Queue) usedByOthers(deleted *job) map[string]func(record uint32) []*pb.ResultFile {
	owned := map[string]bool{}
	for _, j := range q.jobs {
		owned[j.Folder] = !j.Deleting
	}
	keep := map[string]func(record uint32) []*pb.ResultFile{}
	for _, folder := range append([]string{deleted.Folder}, deleted.OriginFolders...) {
		if !owned[folder] {
			keep[folder] = q.results.in(folder)
		}
	}
	return keep
}

// ChoreDone removes the state that went with the objects.
func (q *Queue) ChoreDone(c Chore) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if c.record != nil {
		q.tidied = append(q.tidied, c.record)
		return
	}
	// The job's own key goes last: until then the next leader would do this again.
	j := c.job
	q.deleteRecords(j)
	q.deleteAll(j.key()) // ids have one length, so it is the prefix of no other
	delete(q.jobs, j.Id)
	j.announce()
	q.Log.Info("job deleted", "job", j.Id)
}

// storeTidied writes down the chores done on records. They can wait for one
// another, and etcd rewrites its file for each transaction that deletes.
// They also wait for a compaction that is due, as a backlog's history could fill etcd.
func (q *Queue) storeTidied() {
	stored := 0
	for ; stored < len(q.tidied) && !q.space.compactionDue(); stored++ {
		if r := q.tidied[stored]; !r.job.Deleting {
			r.tidy = true
			q.deleteAll(r.shardKeys())
			q.putRecord(r)
		}
	}
	q.tidied = slices.Delete(q.tidied, 0, stored)
}
