package queue

import (
	"testing"
	"time"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// submitFile submits the same record each time, and returns how many were reused.
func (f *fixture) submitFile(id string) uint32 {
	f.t.Helper()
	submitted, err := f.Submit(f.t.Context(), &pb.StoredJob{Id: id}, &pb.SubmitRequest{Inputs: []*pb.Input{{Name: "r", Files: []*pb.File{{Name: "r.edf"}}}}})
	f.check(err)
	f.check(f.Start(f.t.Context(), id))
	return submitted.Job.Reused
}

func TestOnlyAResultOfThisProgramIsReused(t *testing.T) {
	f := newFixture(t, Config{Version: "v2", Build: "v2"})
	older, same := f.joinAs(&pb.Worker{Version: "v1"}), f.joinAs(&pb.Worker{Version: "v2"})
	f.submitFile("a")
	f.report(older, f.claim(older, 0), succeeded)
	f.failOver()
	f.drain(same)
	if f.submitFile("b") != 0 {
		t.Fatal("a result that an older worker had a part in was reused")
	}
	if f.drain(same); f.submitFile("c") != 1 {
		t.Fatal("nothing is reused")
	}
	f.config.Version, f.config.Build = "v3", "v3"
	if f.failOver(); f.submitFile("d") != 0 {
		t.Error("the result of an older program was reused")
	}
}

func TestARepeatedCommitSparesAResultThatHasOutlivedItsJob(t *testing.T) {
	f := newFixture(t, Config{})
	f.submitFile("a")
	w := f.join()
	var last *pb.Task
	for range allTasks {
		last = f.claim(w, 0)
		f.report(w, last, succeeded)
	}
	f.submitFile("b")
	if f.delete("a"); f.report(w, last, succeeded) {
		t.Error("the worker was told to delete what another job uses")
	}
	if f.delete("b"); !f.report(w, last, succeeded) {
		t.Error("the worker was told to keep what no job uses")
	}
}

func TestDeleteWaitsUntilWorkersHaveStoppedWriting(t *testing.T) {
	f := newFixture(t, Config{StopTimeout: time.Hour})
	f.submit("a", 2)
	reports, dies := f.join(), f.join()
	task := f.claim(reports, 0)
	f.claim(dies, 0)
	_, err := f.Cancel(t.Context(), "a")
	f.check(err)
	go func() { _ = f.Delete(t.Context(), "a") }() // it ends with the test
	f.until(f.cleaning)
	chores := func() int {
		f.doWhatIsDue(time.Now())
		f.mu.Lock()
		defer f.mu.Unlock()
		return len(f.chores)
	}
	if f.report(reports, task, pb.Outcome_OUTCOME_RETURNED); chores() != 0 {
		t.Fatal("the store is cleaned while a worker may write")
	}
	if f.kill(dies); chores() != 1 {
		t.Error("the store is not cleaned")
	}
}
