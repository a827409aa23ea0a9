package queue

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/keybeat/keybeat/internal/cluster/etcd"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const (
	smallQuota      = 4 << 20
	largeJobRecords = 100
)

// submitLarge submits a job that takes about a twentieth of that quota.
func (f *fixture) submitLarge(n int) (string, error) {
	id, request := fmt.Sprintf("%04d", n), &pb.SubmitRequest{}
	for i := range largeJobRecords {
		request.Inputs = append(request.Inputs, &pb.Input{Name: fmt.Sprint(i, strings.Repeat("r", 1000))})
	}
	_, err := f.Submit(f.t.Context(), &pb.StoredJob{Id: id}, request)
	if err == nil {
		err = f.Start(f.t.Context(), id)
	}
	return id, err
}

func TestJobsAreRefusedBeforeEtcdIsFull(t *testing.T) {
	f := newFixtureWithQuota(t, Config{CompactEvery: time.Hour}, smallQuota)
	w, jobs := f.join(), 0
	for ; ; jobs++ {
		id, err := f.submitLarge(jobs)
		if status.Code(err) == codes.ResourceExhausted && strings.Contains(err.Error(), "keybeat delete") {
			break
		}
		f.check(err)
		f.drain(w) // its history alone would fill the quota in time
		f.member.Server.Backend().ForceCommit()
		f.wantState(id, done)
	}
	if now, err := etcd.Measure(t.Context(), f.Etcd); err != nil || now.Alarm || jobs < 5 {
		t.Fatalf("after %d jobs etcd has %+v (%v)", jobs, now, err)
	}
	if _, err := f.submitLarge(0); err != nil {
		t.Errorf("a job that exists was refused: %v", err)
	}
	// The store was down so far. Each of its chores now rewrites a record.
	for range jobs * largeJobRecords {
		chore, err := f.NextChore(t.Context())
		f.check(err)
		f.ChoreDone(chore)
	}
	f.until(func() bool { f.wantState("0000", done); return f.countKeys(shardsPrefix) == 0 })
	f.delete("0000")
	f.delete("0001")
	_, err := f.submitLarge(jobs)
	f.check(err)
}

func TestDeletingJobsLeadsOutOfAFullEtcd(t *testing.T) {
	f := newFixtureWithQuota(t, Config{CompactEvery: time.Hour}, smallQuota)
	f.submit("kept", 1)
	f.resign()
	// An earlier release took jobs until etcd was full.
	f.store(jobsPrefix+"huge", &pb.StoredJob{Id: "huge", Folder: "huge-1"})
	value, err := proto.Marshal(&pb.StoredRecord{Input: &pb.Input{Name: strings.Repeat("r", 60<<10)}})
	f.check(err)
	for i := range 100 { // the quota counts only what has reached the database
		_, err = f.Etcd.Put(t.Context(), fmt.Sprintf("%s%shuge/%06d", f.Prefix, recordsPrefix, i), string(value))
		f.check(err)
	}
	f.member.Server.Backend().ForceCommit()
	if err := Lead(t.Context(), f.config, func() {}, nil); !etcd.IsFull(err) {
		t.Fatalf("standing for election: %v", err)
	}

	err = Salvage(t.Context(), f.config, func(ctx context.Context, q *Queue) {
		f.until(func() bool { _, err := q.Cancel(ctx, "kept"); return status.Code(err) == codes.ResourceExhausted })
		if jobs, err := q.Jobs(ctx); err != nil || len(jobs) != 2 {
			t.Errorf("the jobs are %v (%v)", jobs, err)
		}
		if err := q.Delete(t.Context(), "huge"); !errors.Is(err, ErrNotLeading) {
			t.Errorf("the caller must repeat Delete in the next term, but got %v", err)
		}
	})
	var cleaned []string
	for errors.Is(err, errChanged) {
		err = Salvage(t.Context(), f.config, func(ctx context.Context, q *Queue) {
			for chore, err := q.NextChore(ctx); err == nil; chore, err = q.NextChore(ctx) {
				cleaned = append(cleaned, chore.Folder())
				q.ChoreDone(chore)
			}
		})
	}
	if !errors.Is(err, errRoom) || len(cleaned) != 1 || cleaned[0] != "huge-1" {
		t.Fatalf("after cleaning %q: %v", cleaned, err)
	}
	f.elect()
	wantTasks(t, f.drain(f.join()), allTasks)
}

func TestSalvageNeverActsBesideALeader(t *testing.T) {
	f := newFixture(t, Config{})
	f.submit("a", 1)
	if err := Salvage(t.Context(), f.config, nil); !errors.Is(err, errDeposed) {
		t.Errorf("got %v", err)
	}
}
