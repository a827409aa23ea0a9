package queue

import (
	"context"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/keybeat/keybeat/internal/cluster/etcd"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const (
	// Jobs may fill this much of etcd's quota. The rest is for history, and for
	// the shards of the records that are under way.
	jobsPercent = 75
	// endedRecordBytes is the room that a record takes once it is done or has failed.
	endedRecordBytes = 1536
	// writeOverheadBytes is what etcd stores beside a key and its value.
	writeOverheadBytes = 80
	// History is dropped early when 1/32 of the quota has been written, or this much.
	maxHistoryBytes = 12 << 20
	measureEvery    = 5 * time.Second
	compactTimeout  = time.Minute
)

// CompactionDenied tells an operator what to do if the coordinator may not compact etcd.
const CompactionDenied = "the coordinator's --etcd-user may not compact etcd, which needs the role root, so etcd's history will fill it: " +
	"grant that role; or start etcd with --auto-compaction-retention=10m and the coordinator with --compact-every 0"

// space is what a leader knows of the room in etcd. It needs no lock.
type space struct {
	last   atomic.Pointer[etcd.Space]
	denied atomic.Bool // it may not compact
	// stuck says that a term of Salvage has done what it can to make room.
	stuck atomic.Bool
	// history counts the bytes written since the last compaction, and crowded is signalled when they are many.
	history atomic.Int64
	crowded chan struct{}
}

func (s *space) wrote(bytes int) {
	if s.history.Add(int64(bytes + writeOverheadBytes)); s.compactionDue() {
		signal(s.crowded)
	}
}

func (s *space) compactionDue() bool {
	last := s.last.Load()
	return last != nil && s.history.Load() > min(last.QuotaBytes/32, maxHistoryBytes)
}

func (q *Queue) measure(ctx context.Context) (etcd.Space, error) {
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	now, err := etcd.Measure(ctx, q.Etcd)
	if err == nil {
		q.space.last.Store(&now)
	}
	return now, err
}

// keepSpace drops etcd's history. It keeps that since the last time, which a
// watch may need. It ends the term if etcd is full, as an idle leader would not notice.
func (q *Queue) keepSpace(ctx context.Context, revision int64) error {
	measuring, compacting := time.Tick(measureEvery), time.Tick(q.CompactEvery)
	q.compact(ctx, 0)
	for due := false; ; {
		if now, _ := q.measure(ctx); now.Alarm { // the journal and the lease tell of an outage
			return rpctypes.ErrNoSpace
		}
		if due {
			q.compact(ctx, revision)
			if now, err := q.revision(ctx); err == nil {
				revision = now
			}
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-measuring:
			due = false
		case <-compacting:
			due = true
		case <-q.space.crowded:
			due = true
		}
	}
}

func (q *Queue) revision(ctx context.Context) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	response, err := q.Etcd.Get(ctx, q.Prefix+clusterKey)
	if err != nil {
		return 0, err
	}
	return response.Header.Revision, nil
}

// compact drops the history before a revision, unless that is left to etcd.
func (q *Queue) compact(ctx context.Context, revision int64) {
	if q.space.history.Store(0); q.CompactEvery <= 0 {
		return
	}
	compacting, cancel := context.WithTimeout(ctx, compactTimeout)
	defer cancel()
	switch err := etcd.Compact(compacting, q.Etcd, revision); {
	case etcd.IsDenied(err):
		if !q.space.denied.Swap(true) {
			q.Log.Error(CompactionDenied)
		}
	case err == nil:
		q.space.denied.Store(false)
	case ctx.Err() == nil:
		q.Log.Warn("cannot compact etcd", "error", err)
	}
}

// recordBytes is the most room that a record takes in etcd's pages, which are partly empty.
func recordBytes(input *pb.Input) int64 { return endedRecordBytes + int64(proto.Size(input))*3/2 }

// checkRoom refuses a job that etcd could not hold to its end, beside those that it has.
func (q *Queue) checkRoom(ctx context.Context, inputs []*pb.Input) error {
	var needed int64
	for _, input := range inputs {
		needed += recordBytes(input)
	}
	// etcd counts the pages that a compaction frees only after its next commits.
	const mostCompactions = 3
	for compactions := 0; ; compactions++ {
		now, err := q.measure(ctx)
		if err != nil {
			return nil //nolint:nilerr // old versions tell only the role root; an outage shows at the write
		}
		free := now.QuotaBytes*jobsPercent/100 - now.UsedBytes - q.promisedBytes()
		if needed <= free {
			return nil
		}
		if compactions == mostCompactions || q.CompactEvery <= 0 || q.space.denied.Load() {
			return q.noRoom(needed, max(free, 0), now.QuotaBytes)
		}
		q.compact(ctx, now.Revision)
		if err := q.do(ctx, func() error { q.putCluster(); return nil }); err != nil {
			return err
		}
	}
}

// promisedBytes is the room that the records which have not ended may yet take.
func (q *Queue) promisedBytes() (sum int64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, j := range q.jobs {
		sum += j.etcdBytes * int64(j.recordsIn[pending]+j.recordsIn[running]) / int64(max(len(j.records), 1))
	}
	return sum
}

func (q *Queue) noRoom(needed, free, quota int64) error {
	remedy := "'keybeat delete' jobs that have been collected, submit fewer records, or raise etcd's --quota-backend-bytes"
	if q.space.denied.Load() {
		remedy = CompactionDenied
	} else if q.CompactEvery <= 0 {
		remedy += "; a deleted job frees its room at etcd's next compaction"
	}
	return status.Errorf(codes.ResourceExhausted, "etcd has too little room for this job, which needs %d KiB: of its quota of %d KiB, %d are left for jobs; %s", needed>>10, quota>>10, free>>10, remedy)
}
