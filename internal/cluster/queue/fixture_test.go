package queue

import (
	"cmp"
	"context"
	"fmt"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/storage"

	"github.com/keybeat/keybeat/internal/cluster/etcd"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A fixture is a queue on a real etcd. Its leases end only when a test says so.
type fixture struct {
	*Queue
	t      *testing.T
	config Config
	member *etcd.Embedded
	resign func()
}

func newFixture(t *testing.T, config Config) *fixture {
	t.Helper()
	return newFixtureWithQuota(t, config, storage.DefaultQuotaBytes)
}

func newFixtureWithQuota(t *testing.T, config Config, quotaBytes int64) *fixture {
	t.Helper()
	member, err := etcd.EmbedWithQuota(t.Context(), t.TempDir(), etcd.Unsynced, quotaBytes)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(member.Close)
	config.Etcd, config.LeaseTTL = member.Client, time.Hour
	if config.Backoff == 0 {
		config.Backoff = time.Nanosecond
	}
	config.StopTimeout = cmp.Or(config.StopTimeout, time.Nanosecond) // its workers send no heartbeats
	f := &fixture{t: t, config: config, member: member}
	f.elect()
	return f
}

// elect makes a new leader, which waits for the one before to go.
func (f *fixture) elect() {
	f.t.Helper()
	ctx, cancel := context.WithCancel(f.t.Context())
	won, over := make(chan *Queue), make(chan struct{})
	var err error
	go func() {
		defer close(over)
		err = Lead(ctx, f.config, func() {}, func(ctx context.Context, q *Queue) {
			won <- q
			<-ctx.Done()
		})
	}()
	f.resign = func() { cancel(); <-over }
	f.t.Cleanup(f.resign)
	select {
	case f.Queue = <-won:
	case <-over:
		f.t.Fatal(err)
	}
}

func (f *fixture) failOver() {
	f.resign()
	f.elect()
}

func (f *fixture) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) submit(id string, records int) {
	f.t.Helper()
	var inputs []*pb.Input
	for i := range records {
		inputs = append(inputs, &pb.Input{Name: fmt.Sprint("r", i)})
	}
	_, err := f.Submit(f.t.Context(), &pb.StoredJob{Id: id}, &pb.SubmitRequest{Inputs: inputs})
	f.check(err)
	f.check(f.Start(f.t.Context(), id))
}

func (f *fixture) join() int64 {
	f.t.Helper()
	return f.joinAs(&pb.Worker{})
}

// kill ends a worker's lease, and waits until the queue knows.
func (f *fixture) kill(session int64) {
	f.t.Helper()
	_, err := f.Etcd.Revoke(f.t.Context(), clientv3.LeaseID(session))
	f.check(err)
	f.until(func() bool { return f.Revoked(session, nil).Expired })
}

func (f *fixture) until(condition func() bool) {
	f.t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.t.Fatal("the condition never held")
		}
	}
}

// claim waits for a task.
func (f *fixture) claim(session int64, slot uint32) *pb.Task {
	f.t.Helper()
	response, err := f.Claim(f.t.Context(), &pb.ClaimRequest{Session: session, Slot: slot})
	f.check(err)
	if response.Task == nil {
		f.t.Fatal("no task came")
	}
	return response.Task
}

// report ends an attempt, and returns whether it must be discarded. Prepare plans two shards of each pass.
func (f *fixture) report(session int64, t *pb.Task, outcome pb.Outcome) (discard bool) {
	f.t.Helper()
	report := &pb.Report{Attempt: t.Attempt, Outcome: outcome, Cause: "the cause", Plan: &pb.Plan{Sweep: 2, Masters: 2}}
	if t.Attempt.Stage == pb.Stage_STAGE_FINISH {
		report.Files = []*pb.ResultFile{{Name: "beats.csv"}}
	}
	response, err := f.Claim(f.t.Context(), &pb.ClaimRequest{Session: session, Report: report, ReportOnly: true})
	f.check(err)
	return response.Discard
}

// drain does all tasks, and returns them as "sweep 1".
func (f *fixture) drain(session int64) (tasks []string) {
	f.t.Helper()
	for f.Load().Ready > 0 {
		t := f.claim(session, 0)
		tasks = append(tasks, fmt.Sprint(t.Attempt.Stage.Word(), " ", t.Attempt.Shard))
		f.report(session, t, succeeded)
	}
	return tasks
}

func (f *fixture) status(id string) (*pb.Job, []*pb.Record) {
	f.t.Helper()
	page, err := f.Records(f.t.Context(), id, 0, 1000)
	f.check(err)
	return page.Job, page.Records
}

func (f *fixture) wantState(id string, want pb.State) {
	f.t.Helper()
	if job, _ := f.status(id); job.State != want {
		f.t.Fatalf("job is %v, want %v", job, want)
	}
}

func (f *fixture) countKeys(prefix string) int64 {
	f.t.Helper()
	response, err := f.Etcd.Get(f.t.Context(), f.Prefix+prefix, clientv3.WithPrefix(), clientv3.WithCountOnly())
	f.check(err)
	return response.Count
}

const (
	succeeded = pb.Outcome_OUTCOME_DONE
	faulted   = pb.Outcome_OUTCOME_FAILED
	badInput  = pb.Outcome_OUTCOME_BAD_INPUT
)
