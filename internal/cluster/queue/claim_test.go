package queue

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

var allTasks = []string{"prepare 0", "sweep 0", "sweep 1", "masters 0", "masters 1", "finish 0"}

func wantTasks(t *testing.T, got, want []string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("tasks are %q, want %q", got, want)
	}
}

func TestRecordsGoThroughTheStagesInTurn(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 2)
	wantTasks(t, f.drain(f.join()), slices.Concat(allTasks, allTasks))
	if job, _ := f.status("a"); job.State != done || job.Shards.Done != 12 || job.Attempts != 12 || job.Progress != 1 || job.Ended == nil {
		t.Errorf("job is %v", job)
	}
}

func TestClaimAndCommitAreSafeToRepeat(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 1)
	w := f.join()
	for range allTasks {
		task := f.claim(w, 0)
		if again := f.claim(w, 0); again.Attempt.Token != task.Attempt.Token {
			t.Fatal("a repeated claim began another attempt")
		}
		for range 2 {
			if f.report(w, task, succeeded) {
				t.Fatalf("the committed %v was to be discarded", task.Attempt)
			}
		}
	}
	f.wantState("a", done)
}

func TestAWorkerThatWakesLateChangesNothing(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 1)
	frozen, other := f.join(), f.join()
	late := f.claim(frozen, 0)
	f.kill(frozen)
	taken := f.claim(other, 0)
	if !f.report(frozen, late, succeeded) {
		t.Fatal("the late commit was accepted")
	}
	f.report(other, taken, succeeded)
	if !f.report(frozen, late, badInput) {
		t.Fatal("the late failure was accepted")
	}
	if got := f.claim(other, 0).Earlier[0].Tokens; !slices.Equal(got, []uint64{taken.Attempt.Token}) {
		t.Errorf("the next stage reads attempt %x, want %x", got, taken.Attempt.Token)
	}
}

func TestATaskThatKillsItsWorkersRunsAloneAndFails(t *testing.T) {
	f := newFixture(t, Config{Attempts: 3})
	f.submit("a", 2)
	w := f.join()
	f.claim(w, 0) // the killer
	f.claim(w, 1) // its neighbour
	f.kill(w)
	for range 2 {
		w = f.join()
		if task := f.claim(w, 0); task.Attempt.Record != 0 || !task.Alone {
			t.Fatalf("got %v, want record 0 alone", task)
		}
		brief, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		_, _ = f.Claim(brief, &pb.ClaimRequest{Session: w, Slot: 1})
		if cancel(); f.Load().Running != 1 {
			t.Fatal("the worker got a task beside the suspect")
		}
		f.kill(w)
	}
	f.drain(f.join())
	if _, records := f.status("a"); records[0].State != failed || !strings.Contains(records[0].Cause, "died") || records[1].State != done {
		t.Errorf("records are %v", records)
	}
}

func TestAFailureBacksOff(t *testing.T) {
	f := newFixture(t, Config{Backoff: time.Hour})
	f.submit("a", 1)
	w := f.join()
	f.report(w, f.claim(w, 0), faulted)
	f.failOver()
	if _, records := f.status("a"); f.Load().Ready != 0 || records[0].State != pending || records[0].Notable[0].Cause != "the cause" {
		t.Errorf("%d ready, and the record is %v", f.Load().Ready, records[0])
	}
}

func TestAttemptsAreBoundedAndRetryRerunsOnlyWhatFailed(t *testing.T) {
	f := newFixture(t, Config{Attempts: 2, Backoff: 5 * time.Millisecond})
	f.submit("a", 1)
	w := f.join()
	for _, outcome := range []pb.Outcome{succeeded, succeeded, faulted, faulted} {
		f.report(w, f.claim(w, 0), outcome)
	}
	f.wantState("a", failed)
	f.failOver()
	if retried, err := f.Retry(t.Context(), "a", nil); err != nil || retried.Records != 1 {
		t.Fatal(retried, err)
	}
	wantTasks(t, f.drain(w), allTasks[2:])
	f.wantState("a", done)
}

func TestAFailedTaskGoesToAnotherWorkerIfOneComes(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 1)
	first, second := f.join(), f.join()
	offered := func(session int64, after time.Duration) bool {
		f.until(func() bool { return f.Load().Ready == 1 })
		f.mu.Lock()
		defer f.mu.Unlock()
		if s := f.jobs["a"].ready.lanes[0].shards[0]; after > 0 {
			s.withheld = s.withheld.Add(-after)
		}
		return f.assign(f.sessions[session], 0)
	}
	f.report(first, f.claim(first, 0), faulted)
	if offered(first, 0) || !offered(first, maxWithheld) {
		t.Fatal("the task did not wait for the other worker, or waited without end")
	}
	f.report(first, f.claim(first, 0), faulted)
	if offered(first, 0) || !offered(second, 0) {
		t.Fatal("the task did not go to the other worker")
	}
	if f.report(second, f.claim(second, 0), faulted); !offered(first, 0) {
		t.Error("the task waits though it has failed on every worker")
	}
}

func TestBadInputIsNotRetried(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 1)
	w := f.join()
	f.report(w, f.claim(w, 0), badInput)
	if job, records := f.status("a"); job.State != failed || job.Attempts != 1 || records[0].Cause != "the cause" {
		t.Errorf("job is %v with %v", job, records)
	}
}

func TestAnOverdueTaskIsTakenFromALiveWorker(t *testing.T) {
	f := newFixture(t, Config{Attempts: 1, TaskTimeout: 10 * time.Millisecond})
	f.submit("a", 1)
	w := f.join()
	task := f.claim(w, 0)
	f.until(func() bool { return len(f.Revoked(w, []uint64{task.Attempt.Token}).Revoked) == 1 })
	if _, records := f.status("a"); !strings.Contains(records[0].Cause, "--task-timeout") || !f.report(w, task, succeeded) {
		t.Errorf("the record is %v, or its late commit was accepted", records[0])
	}
}

func TestLeavingCostsNoAttempt(t *testing.T) {
	f := newFixture(t, Config{Attempts: 1})
	f.submit("a", 1)
	w := f.join()
	f.claim(w, 0)
	f.check(f.Leave(t.Context(), w))
	if n := f.countKeys(workersPrefix); n != 0 {
		t.Errorf("%d workers are left in etcd", n)
	}
	wantTasks(t, f.drain(f.join()), allTasks)
}

func TestALostObjectRestartsItsRecord(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 1)
	w := f.join()
	f.report(w, f.claim(w, 0), succeeded)
	first, second := f.claim(w, 0), f.claim(w, 1)
	f.report(w, first, pb.Outcome_OUTCOME_OBJECT_LOST)
	if !f.report(w, second, succeeded) {
		t.Error("a shard of the abandoned plan was accepted")
	}
	f.failOver()
	wantTasks(t, f.drain(w), allTasks)
}

func TestJobsShareWorkersFairly(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 100)
	w := f.join()
	for slot := range uint32(4) {
		f.claim(w, slot)
	}
	f.submit("b", 100)
	var order string
	for slot := range uint32(8) {
		order += f.claim(w, 4+slot).Attempt.Job
	}
	if order != "bbbbabab" {
		t.Errorf("slots went to %s", order)
	}
}
