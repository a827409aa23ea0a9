package queue

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"pgregory.net/rapid"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func TestADeposedLeaderWritesNothing(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 1)
	w := f.join()
	task, old := f.claim(w, 0), f.Queue
	f.check(f.ForgetLeaders(t.Context())) // as if its lease had run out while it was frozen
	f.elect()
	_, err := old.Claim(t.Context(), &pb.ClaimRequest{Session: w, Report: &pb.Report{Attempt: task.Attempt, Outcome: badInput}})
	if status.Code(err) != codes.Unavailable {
		t.Fatalf("the old leader answered %v", err)
	}
	f.failOver()
	if f.report(w, task, succeeded) {
		t.Fatal("the claim did not outlast two leaders")
	}
	wantTasks(t, f.drain(w), allTasks[1:])
}

// Whatever has happened, the next leader must see what the last one showed,
// and the job must still be able to finish.
func TestFailoverKeepsEveryState(t *testing.T) {
	f := newFixture(t, Config{Attempts: 2})
	jobs := 0
	rapid.Check(t, func(rt *rapid.T) {
		jobs++
		id, w, held := fmt.Sprintf("%08d", jobs), f.join(), map[uint32]*pb.Task{}
		f.submit(id, 2)
		for _, step := range rapid.SliceOfN(rapid.IntRange(0, 11), 8, 30).Draw(rt, "steps") {
			slot := uint32(step % 2)
			switch task := held[slot]; {
			case step == 11:
				_, err := f.Cancel(t.Context(), id)
				f.check(err)
			case step == 10:
				_, err := f.Retry(t.Context(), id, nil)
				f.check(err)
			case task != nil:
				f.report(w, task, []pb.Outcome{succeeded, succeeded, faulted, badInput, pb.Outcome_OUTCOME_OBJECT_LOST}[step/2])
				delete(held, slot)
			case f.Load().Ready > 0:
				held[slot] = f.claim(w, slot)
			}
		}
		describe := func() (all []string) {
			job, records := f.status(id)
			for _, r := range records {
				all = append(all, r.String())
			}
			return append(all, fmt.Sprint(job.State, job.Records, job.Shards, job.Attempts, job.Ended.AsTime()))
		}
		before := describe()
		f.failOver()
		if diff := cmp.Diff(before, describe()); diff != "" {
			rt.Fatal(diff)
		}
		f.check(f.Leave(t.Context(), w))
		_, err := f.Retry(t.Context(), id, nil)
		f.check(err)
		w = f.join()
		f.until(func() bool { f.drain(w); job, _ := f.status(id); return job.State.Ended() })
		f.wantState(id, done)
		f.check(f.Leave(t.Context(), w))
		f.delete(id)
	})
}

// delete does chores until the job is gone.
func (f *fixture) delete(id string) {
	ctx, stop := context.WithCancel(f.t.Context())
	var cleaning sync.WaitGroup
	defer cleaning.Wait() // or it might take the next job's chore, and drop it
	defer stop()
	cleaning.Go(func() {
		for chore, err := f.NextChore(ctx); err == nil; chore, err = f.NextChore(ctx) {
			f.ChoreDone(chore)
		}
	})
	f.check(f.Delete(ctx, id))
}

func TestChoresOutlastTheLeaderAndLeaveNoKeys(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 300) // more than one transaction holds
	w := f.join()
	for range allTasks {
		f.report(w, f.claim(w, 0), succeeded)
	}
	f.failOver()
	chore, err := f.NextChore(t.Context())
	if index, keep, ok := chore.Record(); err != nil || !ok || index != 0 || len(keep) != 1 {
		t.Fatal(index, keep, ok, err)
	}
	f.ChoreDone(chore)
	f.until(func() bool { return f.countKeys(shardsPrefix) == 0 })

	task := f.claim(w, 0)
	f.delete("a")
	if n := f.countKeys(jobsPrefix) + f.countKeys(recordsPrefix) + f.countKeys(shardsPrefix); n != 0 || !f.report(w, task, succeeded) {
		t.Errorf("%d keys are left, or the deleted job took a commit", n)
	}
}

func TestDeleteSparesTheSameJobSubmittedAgain(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 1)
	deleted := make(chan error, 1)
	go func() { deleted <- f.Delete(t.Context(), "a") }()
	_, err := f.NextChore(t.Context())
	f.check(err)
	f.mu.Lock() // as if ChoreDone and Submit both came before Delete woke
	old, again := f.jobs["a"], newJob(&pb.StoredJob{Id: "a"})
	f.jobs["a"] = again
	old.announce()
	f.mu.Unlock()
	select {
	case err = <-deleted:
		f.check(err)
	case <-f.chored:
		t.Error("the new job is being deleted too")
	}
}

func (f *fixture) store(key string, m proto.Message) {
	value, err := proto.Marshal(m)
	f.check(err)
	_, err = f.Etcd.Put(f.t.Context(), f.Prefix+key, string(value))
	f.check(err)
}

func TestHalfASubmissionIsRemoved(t *testing.T) {
	f := newFixture(t, Config{})
	f.store(recordsPrefix+"a/000000", &pb.StoredRecord{Input: &pb.Input{Name: "r"}})
	if f.failOver(); f.countKeys(recordsPrefix) != 0 {
		t.Error("a record without a job is left")
	}
}

func TestAnotherTaskProtocolRestartsUnfinishedRecords(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 2)
	w := f.join()
	for range len(allTasks) + 2 {
		f.report(w, f.claim(w, 0), succeeded)
	}
	f.report(w, f.claim(w, 0), badInput)
	f.resign()
	older := proto.CloneOf(f.jobs["a"].StoredJob)
	older.Protocol--
	f.store(jobsPrefix+"a", older)
	f.elect()
	if job, _ := f.status("a"); job.Ended != nil {
		t.Errorf("a job with work to do has ended: %v", job)
	}
	wantTasks(t, f.drain(w), allTasks)
}

func TestAWorkerOfAnotherProtocolLosesItsSessionWithTheLeader(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 1)
	older, err := f.Join(t.Context(), &pb.Worker{Name: "older", Slots: 1})
	f.check(err)
	task := f.claim(older.Session, 0)
	f.failOver()
	if !f.Revoked(older.Session, nil).Expired || !f.report(older.Session, task, succeeded) {
		t.Error("it kept its session, or its commit counted")
	}
	wantTasks(t, f.drain(f.join()), allTasks)
}

func TestAClusterIgnoresOneWithALongerPrefix(t *testing.T) {
	f := newFixture(t, Config{})
	id := f.Cluster
	f.store("cluster-b/"+clusterKey, &pb.StoredCluster{FormatVersion: FormatVersion, Id: "other"})
	if f.failOver(); f.Cluster != id {
		t.Errorf("cluster %s became %s", id, f.Cluster)
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	f := newFixture(t, Config{})
	f.resign()
	f.store(clusterKey, &pb.StoredCluster{FormatVersion: FormatVersion + 1})
	if err := Lead(t.Context(), f.config, func() {}, func(context.Context, *Queue) {}); !errors.Is(err, ErrUnreadable) {
		t.Errorf("got %v", err)
	}
}

func TestHistoryIsCompacted(t *testing.T) {
	f := newFixture(t, Config{CompactEvery: 5 * time.Millisecond})
	f.submit("a", 1)
	f.until(func() bool {
		_, err := f.Etcd.Get(t.Context(), "any", clientv3.WithRev(2))
		return errors.Is(err, rpctypes.ErrCompacted)
	})
}
