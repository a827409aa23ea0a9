package queue

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/protobuf/proto"

	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// ErrUnreadable marks state that no further term of this program could read.
var ErrUnreadable = errors.New("cannot use the state in etcd")

// A snapshot reads keys as they were at the revision of its first read.
type snapshot struct {
	Config
	revision int64
}

// scan decodes each value below prefix, and gives it to visit with the rest of
// its key. Without a final slash, prefix is the one key to read.
func scan[T any, M message[T]](ctx context.Context, s *snapshot, prefix string, visit func(key string, value M)) error {
	const pageKeys = 2000
	prefix = s.Prefix + prefix
	end := prefix + "\x00"
	if strings.HasSuffix(prefix, "/") {
		end = clientv3.GetPrefixRangeEnd(prefix)
	}
	for from := prefix; ; {
		ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
		page, err := s.Etcd.Get(ctx, from, clientv3.WithRange(end), clientv3.WithLimit(pageKeys), clientv3.WithRev(s.revision))
		cancel()
		if err != nil {
			return fmt.Errorf("reading from etcd: %w", err)
		}
		if s.revision == 0 {
			s.revision = page.Header.Revision
		}
		for _, kv := range page.Kvs {
			value := M(new(T))
			if err := proto.Unmarshal(kv.Value, value); err != nil {
				return fmt.Errorf("%w: %s: %w", ErrUnreadable, kv.Key, err)
			}
			visit(string(kv.Key[len(prefix):]), value)
			from = string(kv.Key) + "\x00"
		}
		if !page.More {
			return nil
		}
	}
}

// load fills the queue from etcd, and returns the revision that it shows.
func (q *Queue) load(ctx context.Context) (int64, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	s := &snapshot{Config: q.Config}

	cluster := &pb.StoredCluster{FormatVersion: FormatVersion, Id: randomName()}
	if err := scan(ctx, s, clusterKey, func(_ string, stored *pb.StoredCluster) { cluster = stored }); err != nil {
		return 0, err
	}
	if cluster.FormatVersion > FormatVersion {
		return 0, fmt.Errorf("%w: it has format version %d, and this program reads up to %d: upgrade the coordinator", ErrUnreadable, cluster.FormatVersion, FormatVersion)
	}
	q.Cluster = cluster.Id
	q.putCluster()

	shards, orphans := map[string]*pb.StoredShard{}, map[string]bool{}
	err := errors.Join(
		scan(ctx, s, workersPrefix, func(key string, w *pb.Worker) {
			if w.Protocol == task.Protocol { // any other must join again, and is then refused
				id, _ := strconv.ParseInt(key, 16, 64) // workerKey wrote it
				q.sessions[id] = newSession(id, w)
			}
		}),
		scan(ctx, s, jobsPrefix, func(id string, stored *pb.StoredJob) { q.jobs[id] = newJob(stored) }),
		scan(ctx, s, recordsPrefix, func(key string, stored *pb.StoredRecord) {
			if id, _, _ := strings.Cut(key, "/"); q.jobs[id] == nil {
				orphans[id] = true
			} else if !q.jobs[id].Deleting {
				q.restoreRecord(q.jobs[id], stored)
			}
		}),
		scan(ctx, s, shardsPrefix, func(key string, stored *pb.StoredShard) { shards[shardsPrefix+key] = stored }),
	)
	if err != nil {
		return 0, err
	}
	for id := range orphans { // of a submission that was cut short
		q.deleteAll(recordsPrefix + id + "/")
	}
	for _, j := range q.jobs {
		q.restore(j, shards)
	}
	return s.revision, nil
}

func (q *Queue) putCluster() {
	q.put(clusterKey, &pb.StoredCluster{FormatVersion: FormatVersion, Id: q.Cluster})
}

func (q *Queue) restore(j *job, shards map[string]*pb.StoredShard) {
	if j.Deleting = len(j.records) == 0; j.Deleting {
		q.addChore(Chore{job: j})
		return
	}
	if j.Protocol != task.Protocol { // what its shards wrote is of no use now: unfinished records start again
		shards, j.Protocol = nil, task.Protocol
		q.deleteAll(j.shardKeys())
		q.put(j.key(), j.StoredJob)
	}
	for _, r := range j.records {
		if r.done() && !r.tidy && !q.full {
			q.addChore(Chore{job: j, record: r})
		}
		for stage := pb.Stage_STAGE_PREPARE; stage <= pb.Stage_STAGE_FINISH; stage++ {
			for _, s := range r.shardsOf(stage) {
				if stored := shards[s.key()]; stored != nil {
					s.StoredShard = stored
					q.restoreClaim(s)
				}
			}
		}
		q.advance(r)
	}
	if j.Ended != nil && !j.state().Ended() { // its failed records have started again
		j.Ended = nil
		q.put(j.key(), j.StoredJob)
	}
	j.pace.reset(time.Now(), j.progress)
}

// restoreClaim gives a running shard back to its worker. If the lease ended
// while nobody led, that may be the coordinators' fault, and costs no attempt
// unless the two died together.
func (q *Queue) restoreClaim(s *shard) {
	if s.State != pb.State_STATE_RUNNING {
		return
	}
	if w := q.sessions[s.Session]; w != nil && w.claims[s.Slot] == nil && !s.record.job.Cancelled {
		w.claims[s.Slot] = s
		return
	}
	s.State, s.Session = pb.State_STATE_PENDING, 0
	if q.SharedProcess {
		s.Suspect = true
		q.charge(s, failure("the process was killed or crashed during this task; it may have too little memory"))
	}
	s.Due = nil
	q.put(s.key(), s.StoredShard)
}
