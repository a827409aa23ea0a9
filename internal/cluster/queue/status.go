package queue

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/keybeat/keybeat/internal/cluster/etcd"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// maxNotable bounds the shards that a record's status lists.
const maxNotable = 16

// pace holds two samples of a job's progress. The older is between one and two
// windows old, so the rate follows the number of workers.
type pace struct {
	older, newer sample
}

type sample struct {
	at      time.Time
	records float64
}

func (p *pace) reset(now time.Time, records float64) {
	p.older, p.newer = sample{now, records}, sample{now, records}
}

func (p *pace) sample(now time.Time, records float64) {
	const window = 30 * time.Second
	if now.Sub(p.newer.at) >= window {
		p.older, p.newer = p.newer, sample{now, records}
	}
}

func counts(in [cancelled + 1]int32) *pb.Counts {
	c := &pb.Counts{Pending: uint32(in[pending]), Running: uint32(in[running]), Done: uint32(in[done]), Failed: uint32(in[failed]), Cancelled: uint32(in[cancelled])}
	c.Total = c.Pending + c.Running + c.Done + c.Failed + c.Cancelled
	return c
}

func (q *Queue) jobStatus(j *job) *pb.Job {
	all := float64(len(j.records))
	s := &pb.Job{
		Id: j.Id, Folder: j.Folder, State: j.state(), OptionsJson: j.OptionsJson, Created: j.Created, Ended: j.Ended,
		Records: counts(j.recordsIn), Shards: counts(j.shardsIn), Attempts: uint32(j.attempts), Progress: min(max(j.progress/all, 0), 1),
		Name: j.Name, Priority: j.Priority, Expires: j.expires(), Reused: uint32(j.reused),
	}
	if s.State == running && j.shardsIn[running] == 0 {
		s.WaitingFor = q.hindrance(j)
	}
	gained := j.progress - j.pace.older.records
	if s.State == running && gained > 1e-6 {
		perSecond := gained / max(time.Since(j.pace.older.at).Seconds(), 1e-3)
		s.RecordsPerMinute, s.SecondsLeft = 60*perSecond, new(all*(1-s.Progress)/perSecond)
	} else if s.State == done || s.State == failed {
		s.Progress, s.SecondsLeft = 1, new(0.0)
		s.RecordsPerMinute = (all - float64(j.reused)) / max(j.Ended.AsTime().Sub(j.Started.AsTime()), time.Millisecond).Minutes()
	}
	return s
}

// hindrance names a fault that keeps a job's shards from running, if there is one.
func (q *Queue) hindrance(j *job) (cause string) {
	if q.full {
		return "etcd is full"
	}
	for _, w := range q.sessions {
		faults := w.health.GetFaults()
		if len(faults) == 0 || slices.ContainsFunc(j.ready.lanes, func(l *lane) bool { return w.fits(l.needs) }) {
			return j.waitCause
		}
		cause = max(cause, fmt.Sprintf("worker %s is set aside: %s", w.Name, faults[0].Cause)) // the same each time
	}
	return cause
}

func (q *Queue) recordStatus(r *record) *pb.Record {
	status := &pb.Record{
		Index: uint32(r.index), Name: r.name, State: r.state, Stage: r.stage,
		Shards: counts(r.shardsIn), Attempts: uint32(r.attempts), Files: r.result.files(), Origin: r.origin(),
	}
	for _, s := range r.allShards() {
		if s.State == failed {
			status.Cause = cmp.Or(status.Cause, s.Cause)
		}
		if (s.State == running || s.Cause != "") && len(status.Notable) < maxNotable {
			notable := &pb.Shard{Stage: s.stage, Index: uint32(s.index), State: s.State, Attempts: s.Attempts, Cause: s.Cause}
			if w := q.sessions[s.Session]; w != nil {
				notable.Worker = w.Name
			}
			status.Notable = append(status.Notable, notable)
		}
	}
	return status
}

// Jobs returns all jobs, oldest first.
func (q *Queue) Jobs(ctx context.Context) (jobs []*pb.Job, err error) {
	err = q.do(ctx, func() error {
		for _, j := range q.jobs {
			if !j.Deleting {
				jobs = append(jobs, q.jobStatus(j))
			}
		}
		return nil
	})
	slices.SortFunc(jobs, func(a, b *pb.Job) int {
		return cmp.Or(a.Created.AsTime().Compare(b.Created.AsTime()), cmp.Compare(a.Id, b.Id))
	})
	return jobs, err
}

// Records returns a job with up to limit of its records, from number first on.
func (q *Queue) Records(ctx context.Context, id string, first, limit int) (*pb.ListRecordsResponse, error) {
	page := &pb.ListRecordsResponse{}
	return page, q.withJob(ctx, id, func(j *job) error {
		if first >= len(j.records) {
			return status.Errorf(codes.NotFound, "job %s has no record number %d", id, first)
		}
		page.Job = q.jobStatus(j)
		for _, r := range j.records[first:min(first+limit, len(j.records))] {
			page.Records = append(page.Records, q.recordStatus(r))
		}
		return nil
	})
}

// Watch sends a job's status, with up to limit records that have ended, each
// time some have and at least once an interval, until the job has ended.
func (q *Queue) Watch(ctx context.Context, id string, limit int, interval time.Duration, send func(*pb.WatchResponse) error) error {
	for seen := 0; ; {
		news := &pb.WatchResponse{}
		var changed <-chan struct{}
		err := q.withJob(ctx, id, func(j *job) error {
			for ; seen < len(j.ended) && len(news.Ended) < limit; seen++ {
				if r := j.ended[seen]; r.state == done || r.state == failed { // unless it was retried since
					news.Ended = append(news.Ended, q.recordStatus(r))
				}
			}
			if news.Job = q.jobStatus(j); seen >= len(j.ended) {
				changed = j.changed
			}
			return nil
		})
		if err == nil {
			err = send(news)
		}
		if err != nil || changed != nil && news.Job.State.Ended() {
			return err
		}
		if changed != nil {
			tick, cancel := context.WithTimeout(ctx, interval)
			_ = q.await(tick, changed) // whatever ended the wait, the next round finds it out
			cancel()
		}
	}
}

// Workers returns the open sessions, by name.
func (q *Queue) Workers() []*pb.WorkerStatus {
	q.mu.Lock()
	defer q.mu.Unlock()
	var workers []*pb.WorkerStatus
	for _, w := range q.sessions {
		workers = append(workers, &pb.WorkerStatus{Session: w.id, Worker: w.Worker, Running: uint32(len(w.claims)), Done: w.done, Faults: w.health.GetFaults()})
	}
	slices.SortFunc(workers, func(a, b *pb.WorkerStatus) int {
		return cmp.Or(cmp.Compare(a.Worker.Name, b.Worker.Name), cmp.Compare(a.Session, b.Session))
	})
	return workers
}

// Load is how much work there is, over all jobs.
type Load struct {
	// Ready counts the shards that wait only for a worker.
	Ready, Running int
	// SetAside counts the workers that have a fault.
	Workers, SetAside, Slots int
	Records                  *pb.Counts
	// Etcd is as last measured.
	Etcd             etcd.Space
	CompactionDenied bool
}

// Load returns the present load.
func (q *Queue) Load() Load {
	q.mu.Lock()
	defer q.mu.Unlock()
	l, sum := Load{Workers: len(q.sessions)}, tally{}
	if last := q.space.last.Load(); last != nil {
		l.Etcd = *last
	}
	l.CompactionDenied = q.space.denied.Load()
	for _, w := range q.sessions {
		l.Slots += int(w.Slots)
		l.SetAside += min(len(w.health.GetFaults()), 1)
	}
	for _, j := range q.jobs {
		l.Ready += j.ready.count()
		sum.add(j.tally, +1)
	}
	l.Running, l.Records = int(sum.shardsIn[running]), counts(sum.recordsIn)
	return l
}
