package queue

import (
	"strings"
	"testing"
	"time"

	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// offer returns the task that a slot would get now, or nil.
func (f *fixture) offer(session int64, slot uint32) *pb.Task {
	f.mu.Lock()
	defer f.mu.Unlock()
	if w := f.sessions[session]; f.assign(w, slot) {
		return f.describe(w.claims[slot])
	}
	return nil
}

func (f *fixture) joinAs(w *pb.Worker) int64 {
	f.t.Helper()
	w.Name, w.Slots, w.Protocol = "w", 16, task.Protocol
	joined, err := f.Join(f.t.Context(), w)
	f.check(err)
	return joined.Session
}

func (f *fixture) send(session int64, report *pb.Report) {
	f.t.Helper()
	_, err := f.Claim(f.t.Context(), &pb.ClaimRequest{Session: session, Report: report, ReportOnly: true})
	f.check(err)
}

func TestTheHigherPriorityGoesFirstUnderEveryLeader(t *testing.T) {
	f := newFixture(t, Config{})
	for _, id := range []string{"a", "b", "c"} {
		f.submit(id, 2)
	}
	for id, priority := range map[string]int32{"a": -1, "c": 5} {
		_, err := f.Submit(t.Context(), &pb.StoredJob{Id: id}, &pb.SubmitRequest{Priority: &priority})
		f.check(err)
	}
	f.failOver()
	w, order := f.join(), ""
	for slot := range uint32(6) {
		order += f.claim(w, slot).Attempt.Job
	}
	if order != "ccbbaa" {
		t.Errorf("slots went to %s", order)
	}
}

func TestAShardThatWaitsForAnotherWorkerHoldsUpNoOther(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 2)
	w := f.join()
	f.join()
	f.report(w, f.claim(w, 0), faulted)
	f.until(func() bool { return f.Load().Ready == 2 })
	if next := f.offer(w, 0); next.GetAttempt().GetRecord() != 1 {
		t.Errorf("the worker got %v", next)
	}
}

func TestAFaultKeepsAWorkerOnlyFromWhatItWouldFail(t *testing.T) {
	f := newFixture(t, Config{})
	at := func(root string) *pb.Input { return &pb.Input{Name: root, Location: &pb.Location{Root: root}} }
	_, err := f.Submit(t.Context(), &pb.StoredJob{Id: "a"}, &pb.SubmitRequest{Inputs: []*pb.Input{at("unmounted"), at("mounted")}})
	f.check(err)
	f.check(f.Start(t.Context(), "a"))
	w := f.join()
	f.NoteHealth(w, &pb.Health{Serial: 2, Faults: []*pb.Fault{{Cause: "no store"}}})
	f.NoteHealth(w, &pb.Health{Serial: 1}) // it was overtaken
	if job, _ := f.status("a"); f.offer(w, 0) != nil || !strings.Contains(job.WaitingFor, "no store") || f.Load().SetAside != 1 {
		t.Fatalf("a worker without a store got a task, or the job is %v", job)
	}
	f.NoteHealth(w, &pb.Health{Serial: 3, Faults: []*pb.Fault{{Root: "unmounted", Cause: "no mount"}}})
	if first, second := f.offer(w, 0), f.offer(w, 1); first.GetInput().GetName() != "mounted" || second != nil {
		t.Fatalf("it got %v and %v", first, second)
	}
	if f.NoteHealth(w, &pb.Health{Serial: 4}); f.offer(w, 1) == nil {
		t.Error("it stays aside")
	}
}

func TestATaskGoesOnlyToAWorkerWithTheMemory(t *testing.T) {
	f := newFixture(t, Config{Attempts: 1})
	f.submit("a", 1)
	small := f.joinAs(&pb.Worker{MemoryBytes: 100 << 20})
	f.send(small, &pb.Report{Attempt: f.claim(small, 0).Attempt, Outcome: pb.Outcome_OUTCOME_RETURNED, MemoryBytes: 200 << 20})
	f.failOver()
	f.doWhatIsDue(time.Now())
	if _, records := f.status("a"); records[0].State != failed || !strings.Contains(records[0].Cause, "200 MiB") {
		t.Fatalf("with no worker large enough the record is %v", records[0])
	}

	large := f.joinAs(&pb.Worker{MemoryBytes: 200 << 20})
	_, err := f.Retry(t.Context(), "a", nil)
	f.check(err)
	f.send(small, &pb.Report{Attempt: f.claim(small, 0).Attempt, Outcome: pb.Outcome_OUTCOME_RETURNED, MemoryBytes: 200 << 20})
	f.doWhatIsDue(time.Now())
	f.check(f.Leave(t.Context(), large)) // it restarts
	f.doWhatIsDue(time.Now())
	large = f.joinAs(&pb.Worker{MemoryBytes: 200 << 20})
	for _, stage := range allTasks {
		w, needsAll := small, stage == "prepare 0" || stage == "finish 0"
		if needsAll {
			if w = large; f.offer(small, 0) != nil {
				t.Fatalf("the small worker got %s", stage)
			}
		}
		next := f.offer(w, 0)
		if next == nil || (next.MemoryBytes > 0) != needsAll {
			t.Fatalf("%s is %v", stage, next)
		}
		f.report(w, next, succeeded)
	}
	f.wantState("a", done)
}
