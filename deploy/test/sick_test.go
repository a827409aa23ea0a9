//go:build linux

package test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/keybeat/keybeat/internal/study/synth"
)

// mount is a path that leads each process to a folder of its own, as a mount would.
const mount = "file:///proc/self/cwd/archive"

// startIn starts a process again, with another working folder.
func (p *process) startIn(dir string) {
	p.t.Helper()
	p.signal(syscall.SIGKILL)
	p.wait()
	p.dir = dir
	p.start()
}

func TestAWorkerWithAnEmptyMountIsSetAside(t *testing.T) {
	t.Parallel()
	whole, empty, store := t.TempDir(), t.TempDir(), t.TempDir()
	a := newArchive(t, filepath.Join(whole, "archive"), 6, 60)
	check(t, os.Mkdir(filepath.Join(empty, "archive"), 0o777))
	s := newSite(t, "--store", store, "--allow-root", mount, "--lease-ttl", "4s")
	s.coordinator.startIn(whole)
	job := s.submit(mount)

	sick := s.startWorker("sick", store) // it has no such folder at all
	sick.await("cannot read the files")
	sick.stop()
	sick.dir = empty
	sick.start()
	sick.await("cannot read the files")
	await(t, "the job to say why it waits", func() error {
		status := s.status(job)
		return unless(strings.Contains(status.WaitingFor, "worker sick") && status.RecordCounts.Failed == 0, "it is %+v", status)
	})
	if text, _ := request(http.MethodGet, "http://"+sick.probes+"/metrics"); strings.Contains(sick.log()+s.coordinator.log()+text, "r00") {
		t.Error("a log names a recording")
	}
	s.collect(s.submit(a.dir), a) // uploads need no mount

	well := s.startWorker("well", store)
	well.startIn(whole)
	s.collect(job, a)
	well.await("")

	check(t, os.Remove(filepath.Join(empty, "archive")))
	check(t, os.Symlink(a.dir, filepath.Join(empty, "archive")))
	sick.await("")
}

func TestAWorkerThatCannotWriteIsSetAside(t *testing.T) {
	t.Parallel()
	s3 := startS3(t)
	a, proxy := newArchive(t, t.TempDir(), 4, 60), s3.proxy(t)
	s := newSite(t, "--store", s3.url("store"))

	proxy.refuse(http.StatusForbidden, http.MethodPut, "/")
	sick := s.startWorker("sick", proxy.url("store"))
	sick.await("403") // before it has a task
	proxy.set(nil)
	sick.await("")

	proxy.refuse(http.StatusForbidden, http.MethodPut, "/")
	job := s.submit(a.dir)
	sick.await("403")
	well := s.startWorker("well", s3.url("store"))
	s.collect(job, a)
	well.stop()
	proxy.set(nil)
	sick.await("")

	sick.stop()
	job = s.submit(a.dir, "--fresh")
	proxy.refuse(http.StatusForbidden, http.MethodPut, job)
	sick.start()
	sick.await("folder of job " + job)
	s.collect(s.submit(a.dir, "--fresh", "--name", "another"), a)
	proxy.set(nil)
	s.collect(job, a)
}

func TestOneRecordSetsNoWorkerAside(t *testing.T) {
	t.Parallel()
	s3 := startS3(t)
	a, proxy := newArchive(t, filepath.Join(s3.bucket, "archive"), 5, 60), s3.proxy(t)
	s := newSite(t, "--store", s3.url("store"), "--allow-root", proxy.url("archive"))
	job := s.submit("s3://keybeat/archive")
	proxy.set(func(r *http.Request) int {
		switch byWorker := strings.Contains(r.UserAgent(), "app/worker"); {
		case byWorker && strings.HasSuffix(r.URL.Path, "r00.dat"), r.Method == http.MethodPut && strings.Contains(r.URL.Path, "/000001/"):
			return http.StatusForbidden
		case r.Method == http.MethodPut && strings.Contains(r.URL.Path, "/000002/"): // only that one is too large for what is left
			return http.StatusInsufficientStorage
		}
		return 0
	})
	s.env = append(s.env, "AWS_SDK_UA_APP_ID=worker")
	w := s.startWorker("w", proxy.url("store"), "--workers", "1")
	await(t, "the other records to end", func() error {
		status := s.status(job)
		return unless(status.RecordCounts.Done == 2 && status.RecordCounts.Failed == 2 && strings.Contains(status.WaitingFor, "no room"), "the job is %+v", status)
	})
	for _, r := range s.status(job).Records[:2] {
		wantWords(t, r.Cause, "worker w")
	}
	if strings.Contains(w.log(), "set aside") {
		t.Errorf("the worker's log is\n%s", w.log())
	}
	proxy.set(nil)
	s.keybeat("retry", job, "--wait")
	s.collect(job, a)
}

func TestAJobWaitsOutAFullStore(t *testing.T) {
	t.Parallel()
	s3 := startS3(t)
	a, proxy := newArchive(t, filepath.Join(s3.bucket, "archive"), 3, 60), s3.proxy(t)
	s := newSite(t, "--store", proxy.url("store"), "--allow-root", s3.url("archive"))
	w := s.startWorker("w", proxy.url("store"))
	spare := s.submit(a.dir)
	s.ended(spare, "done")

	proxy.refuse(http.StatusInsufficientStorage, http.MethodPut, "/")
	job := s.submit("s3://keybeat/archive")
	w.await("StorageFull")
	s.coordinator.stop() // the next leader must not need to write its mark
	s.coordinator.start()
	s.startWorker("late", proxy.url("store")).await("StorageFull")
	await(t, "the job to say why it waits", func() error {
		status := s.status(job)
		return unless(strings.Contains(status.WaitingFor, "StorageFull"), "it is %+v", status)
	})
	s.keybeat("delete", spare)
	proxy.set(nil)
	s.collect(job, a)
	w.await("")
}

func TestAWorkerWithAFullScratchIsSetAside(t *testing.T) {
	t.Parallel()
	s3 := startS3(t)
	a, s := newArchive(t, t.TempDir(), 2, 60), newSite(t, "--store", s3.url("store"))
	w := s.startWorker("w", s3.url("store"))
	w.await("")
	limitFiles := func(bytes uint64) {
		check(t, unix.Prlimit(w.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil))
	}
	limitFiles(20 << 10)
	job := s.submit(a.dir)
	w.await("--scratch")
	limitFiles(unix.RLIM_INFINITY)
	s.collect(job, a)
}

func TestARecordTooLargeForTheWorkersFailsAloneAndKillsNone(t *testing.T) {
	t.Parallel()
	dir, store := t.TempDir(), t.TempDir()
	long := synth.Rhythm{Seconds: 3 * 3600, PerMinute: 75}.Spec(1, 128)
	long.Leads = 12
	check(t, long.Write(dir, "a-long"))
	check(t, synth.Typical(1, 60).Write(dir, "b-short"))
	s := newSite(t, "--store", store)
	small := s.startWorker("small", store, "--memory-mib", "128")
	job := s.submit(dir)
	status := s.ended(job, "failed")
	if wantWords(t, status.Records[0].Cause, "MiB", "retry"); status.Records[1].State != "done" {
		t.Errorf("the job is %+v", status)
	}
	if peak := small.peakMiB(); peak > 128 {
		t.Errorf("the worker took %.0f MiB", peak)
	}

	s.startWorker("large", store, "--memory-mib", "1024").await("")
	s.keybeat("retry", job, "--wait")
}

func TestAStartingWorkerSweepsOnlyAbandonedScratch(t *testing.T) {
	t.Parallel()
	s3, scratch := startS3(t, "-ration", "0"), t.TempDir() // each task stops at its first write
	a, s := newArchive(t, t.TempDir(), 2, 60), newSite(t, "--store", s3.url("store"), "--lease-ttl", "4s", "--attempts", "3")
	check(t, os.Mkdir(filepath.Join(scratch, "keybeat-results"), 0o700))
	job := s.submit(a.dir)
	copies := func(want int) {
		t.Helper()
		await(t, "copies in scratch", func() error {
			found, _ := filepath.Glob(filepath.Join(scratch, "*", "*", "*.hea"))
			nested, _ := filepath.Glob(filepath.Join(scratch, "*", "*", "*", "*.hea"))
			return unless(len(found)+len(nested) == want, "they are %q and %q, want %d", found, nested, want)
		})
	}
	killed := s.startWorker("killed", s3.url("store"), "--scratch", scratch, "--workers", "1")
	copies(1)
	s.startWorker("alive", s3.url("store"), "--scratch", scratch, "--workers", "1")
	copies(2)
	killed.signal(syscall.SIGKILL)
	killed.wait()
	// This one has no coordinator, so it takes no task.
	start(t, "next", s3Keys, "worker", "--coordinator", freeAddress(t), "--store", s3.url("store"), "--scratch", scratch)
	copies(1)
	awaitOK(t, http.MethodPost, "http://"+s3.address+"/ration?writes=-1")
	s.collect(job, a)
	if left, err := os.ReadDir(scratch); err != nil || len(left) != 1 || left[0].Name() != "keybeat-results" {
		t.Errorf("scratch holds %v (%v)", left, err)
	}
}
