package coordinator_test

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"
	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/reading/summary"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func TestAGrownArchiveCostsOnlyItsNewRecords(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	_, stopCoordinator := c.startCoordinator()
	stopWorker := c.startWorker(nil)
	first, out := c.submit(c.submission("a", "b")), t.TempDir()
	c.collect(first, out, true, 2, summary.Done, summary.Done)
	stopWorker()
	stopCoordinator()
	c.startCoordinator()

	var uploads atomic.Int32
	conn := c.dial(beforeUpload(func() error { uploads.Add(1); return nil }))
	_, err := conn.Jobs(t.Context()) // so that no part is sent twice for want of a leader
	c.check(err)
	grown := c.submission("a", "b", "c")
	second, err := conn.Submit(t.Context(), grown)
	if c.check(err); second.Job.Reused != 2 || int(uploads.Load()) != len(grown.Records[2].Files) {
		t.Fatalf("%d uploads for %v", uploads.Load(), second.Job)
	}
	c.check(conn.Delete(t.Context(), first))
	c.collect(second.Job.Id, t.TempDir(), false, 2, summary.Done, summary.Done, summary.Pending) // with no worker
	c.startWorker(nil)
	c.collect(second.Job.Id, out, true, 1, summary.Done, summary.Done, summary.Done)
}

func TestOnlyTheSameRecordIsReused(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	stop := c.startWorker(nil)
	c.await(c.submit(c.submission("a")), pb.State_STATE_DONE)
	stop()
	for change, test := range map[string]struct {
		edit   func(*client.Submission)
		reused uint32
	}{
		"the job's name": {func(s *client.Submission) { s.Name = "other" }, 1},
		"the request id": {func(s *client.Submission) { s.RequestID, s.Sizing = "other", &pb.Sizing{Frames: 1} }, 1},
		"fresh":          {func(s *client.Submission) { s.Fresh = true }, 0},
		"an option":      {func(s *client.Submission) { s.Options.Seed++ }, 0},
		"the model":      {func(s *client.Submission) { s.Model = []byte("other") }, 0},
		"its name":       {func(s *client.Submission) { s.Records[0].Name = "other" }, 0},
		"a file":         {func(s *client.Submission) { c.write(filepath.Join(s.Records[0].Dir, "a.atr"), nil) }, 0},
	} {
		s := c.submission("a")
		test.edit(&s)
		job, err := c.dial().Job(t.Context(), c.submit(s))
		if c.check(err); job.Reused != test.reused || job.State.Ended() != (test.reused == 1) {
			t.Errorf("with another %s: %v", change, job)
		}
	}
}

func TestAFileThatChangesAtItsLocationIsNotTakenForTheOldOne(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	s := c.submission("changed", "gone", "grown", "same", "unlisted")
	root := s.Records[0].Dir
	var err error
	c.config.Roots, err = store.ParseRoots([]string{fileURL(root)})
	c.check(err)
	c.startCoordinator()
	s.Records, s.URLs = nil, []string{fileURL(root)}
	late, elsewhere := filepath.Join(root, "unlisted.atr"), filepath.Join(t.TempDir(), "atr")
	c.check(os.Rename(late, elsewhere))
	id := c.submit(s)

	c.check(os.Rename(elsewhere, late))
	changed := filepath.Join(root, "changed.dat")
	listed, err := os.Stat(changed)
	c.check(err)
	c.check(os.Chtimes(changed, time.Time{}, listed.ModTime().Add(time.Hour)))
	c.check(os.Remove(filepath.Join(root, "gone.hea")))
	header, err := os.ReadFile(filepath.Join(root, "grown.hea"))
	c.check(err)
	c.write(filepath.Join(root, "grown.hea"), append(header, "# a comment\n"...))
	stop := c.startWorker(nil)
	if job, records := c.await(id, pb.State_STATE_FAILED); job.Records.Done != 4 || records[1].Cause != "gone.hea: it is not in the archive any more; put it back, and retry the job" {
		t.Fatalf("the records are %v", records)
	}
	stop()

	c.check(os.Chtimes(changed, time.Time{}, listed.ModTime())) // as if the first file had been put back
	c.check(os.Remove(late))
	_, records, err := c.dial().Status(t.Context(), c.submit(s))
	if c.check(err); records[0].Origin != nil || records[1].Origin == nil || records[2].Origin == nil || records[3].Origin != nil {
		t.Errorf("the next job has %v", records)
	}
}

func TestAResultThatWasLostIsComputedAgain(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	restart := c.restartable()
	c.startWorker(nil)
	s := c.submission("a")
	job, _ := c.await(c.submit(s), pb.State_STATE_DONE)
	c.check(c.config.Store.DeleteAll(t.Context(), store.RecordPrefix(job.Folder, 0)))
	s.Name = "reuses it"
	c.collect(c.submit(s), t.TempDir(), false, 0, summary.Failed)
	restart()
	c.collect(c.submit(c.submission("a", "b")), t.TempDir(), true, 2, summary.Done, summary.Done)
}

func TestFreshMakesANewJobOnceTheLastHasEnded(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	s := c.submission("a")
	s.Fresh = true
	first := c.submit(s)
	if again := c.submit(s); again != first {
		t.Errorf("a repeat made the job %s beside %s", again, first)
	}
	c.startWorker(nil)
	c.await(first, pb.State_STATE_DONE)
	if job, _ := c.await(c.submit(s), pb.State_STATE_DONE); job.Id == first || job.Attempts == 0 {
		t.Errorf("the next is %v", job)
	}
}

func TestAJobExpiresOnlyIfAskedAndOnceItHasEnded(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	execute, _, _ := gate("unfinished", task.Prepare)
	c.startWorker(execute)
	submit := func(record string, after time.Duration) string {
		s := c.submission(record)
		s.ExpireAfter = durationpb.New(after)
		return c.submit(s)
	}
	unfinished, later := submit("unfinished", time.Nanosecond), submit("later", time.Hour)
	kept, _ := c.await(c.submit(c.submission("kept")), pb.State_STATE_DONE)
	if job, _ := c.await(later, pb.State_STATE_DONE); job.Expires.AsTime().Sub(job.Ended.AsTime()) != time.Hour || kept.Expires != nil {
		t.Errorf("the jobs are %v and %v", job, kept)
	}
	job, _ := c.await(c.submit(c.submission("expires")), pb.State_STATE_DONE)
	asked := time.Now()
	if job, _ := c.await(submit("expires", time.Hour), pb.State_STATE_DONE); job.Expires.AsTime().Before(asked.Add(time.Hour)) {
		t.Errorf("asked at %v, after its end, the job is %v", asked, job)
	}
	s := c.submission("expires")
	s.ExpireAfter = durationpb.New(time.Nanosecond)
	if _, err := c.dial().Submit(t.Context(), s); status.Code(err) != codes.NotFound { // it may go before Submit has returned
		c.check(err)
	}
	c.until(func() bool { return c.objects(store.JobPrefix(job.Folder)) == nil })
	if jobs, err := c.dial().Jobs(t.Context()); err != nil || len(jobs) != 3 || jobs[0].Id != unfinished {
		t.Errorf("%v are left (%v)", jobs, err)
	}
}

// copyInput has a record's one file as its result.
func copyInput(ctx context.Context, t task.Task, objects task.Objects) (task.Plan, error) {
	if t.Stage != task.Prepare {
		return task.Plan{}, nil
	}
	content, err := fs.ReadFile(t.Input, t.Path)
	if err != nil {
		return task.Plan{}, err
	}
	w, err := objects.Create(ctx, task.ResultPrefix+"copy")
	if err != nil {
		return task.Plan{}, err
	}
	if _, err := w.Write(content); err != nil {
		return task.Plan{}, err
	}
	return task.Plan{}, w.Close()
}

// Whatever jobs come and go, under whichever leader, the store holds just what those that remain use.
func TestTheStoreHoldsWhatTheJobsUse(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	restart, dir, names := c.restartable(), t.TempDir(), []string{"a", "b", "c", "d"}
	c.startWorker(copyInput)
	for _, name := range names {
		c.write(filepath.Join(dir, name), []byte(name))
	}
	conn, requests := c.dial(), 0
	rapid.Check(t, func(rt *rapid.T) {
		jobs := map[string][]*pb.Record{}
		for _, step := range rapid.SliceOfN(rapid.IntRange(0, 39), 3, 7).Draw(rt, "steps") {
			switch ids := slices.Sorted(maps.Keys(jobs)); {
			case step == 39:
				restart()
			case step >= 26 && len(ids) > 0:
				c.check(conn.Delete(t.Context(), ids[step%len(ids)]))
				delete(jobs, ids[step%len(ids)])
			default:
				requests++
				s, computed := client.Submission{Options: pipeline.Defaults(), RequestID: fmt.Sprint(requests), Fresh: step > 22}, map[string]bool{}
				for _, records := range jobs {
					for _, r := range records {
						computed[r.Name] = !s.Fresh
					}
				}
				for i, name := range names {
					if (step%15+1)>>i&1 == 1 {
						s.Records = append(s.Records, archive.Local{Dir: dir, Entry: archive.Entry{Name: name, Path: name, Files: []string{name}}})
					}
				}
				job, records := c.await(c.submit(s), pb.State_STATE_DONE)
				for _, r := range records {
					if (r.Origin != nil) != computed[r.Name] {
						rt.Fatalf("%v, though computed is %v", r, computed)
					}
					r.Origin = store.OriginOf(job, r)
				}
				jobs[job.Id] = records
			}
			want := map[string]bool{}
			for _, records := range jobs {
				for _, r := range records {
					file := c.config.Store.Path(store.ResultKey(r.Origin.Folder, r.Origin.Record, r.Files[0]))
					if content, _ := os.ReadFile(file); string(content) != r.Name {
						rt.Fatalf("the result of %v holds %q", r, content)
					}
					want[file] = true
				}
			}
			for _, file := range c.objects("v1/jobs/") {
				job, _, _ := strings.Cut(filepath.Base(filepath.Dir(filepath.Dir(file))), "-")
				if isUpload := filepath.Base(filepath.Dir(file)) == "parts"; !want[file] && (!isUpload || jobs[job] == nil) {
					rt.Fatalf("no job uses %s", file)
				}
			}
		}
		for id := range jobs {
			c.check(conn.Delete(t.Context(), id))
		}
		if left, _ := os.ReadDir(c.config.Store.Path("v1/jobs")); len(left) > 0 {
			rt.Fatalf("%v are left", left)
		}
	})
}

// restartable starts a coordinator, and returns what replaces it by another at the same address.
func (c *cluster) restartable() (restart func()) {
	_, stop := c.startCoordinator()
	return func() {
		stop()
		_, stop = c.startCoordinatorAt(c.addresses[0])
	}
}
