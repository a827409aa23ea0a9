//go:build unix

package test

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/keybeat/keybeat/internal/study/synth"
)

func TestObjectsThatAnswer403CostOnlyTheirOwnRecords(t *testing.T) {
	t.Parallel()
	s3 := startS3(t)
	a, proxy := newArchive(t, filepath.Join(s3.bucket, "archive"), 5, 60), s3.proxy(t)
	for _, name := range []string{"billing.db", "r00.notes"} {
		check(t, os.WriteFile(filepath.Join(a.dir, name), []byte("private"), 0o666))
	}
	s := newSite(t, "--store", s3.url("store"), "--allow-root", proxy.url("archive"))
	w := s.startWorker("w", s3.url("store"))

	proxy.refuse(http.StatusForbidden, http.MethodGet, "billing.db", "r00.notes", "r01.hea", "r02.dat", "r03.atr")
	job := s.submit("s3://keybeat/archive")
	failures := map[string]string{}
	for _, r := range s.ended(job, "failed").Records {
		if r.State != "done" {
			failures[filepath.Base(r.Record)] = r.Cause
		}
	}
	if len(failures) != 3 {
		t.Errorf("the failures are %q", failures)
	}
	for _, file := range []string{"r01.hea", "r02.dat", "r03.atr"} {
		wantWords(t, failures[file[:3]], file, "permission denied")
	}
	if w.await(""); strings.Contains(w.log(), "set aside") {
		t.Error("the worker took the blame")
	}

	proxy.refuse(http.StatusForbidden, http.MethodGet, "billing.db", "r00.notes")
	s.keybeat("retry", job, "--wait")
	s.collect(job, a)
	if again := s.status(s.submit("s3://keybeat/archive")); again.Reused != len(a.records) {
		t.Errorf("the mended archive gives %+v", again)
	}
}

func TestABucketIsTouchedOnlyWhereItIsNamed(t *testing.T) {
	t.Parallel()
	s3 := startS3(t)
	proxy, dir := s3.proxy(t), filepath.Join(s3.bucket, "archive")
	for i := range 400 { // more than one listing holds
		check(t, synth.Typical(1, 3).Write(dir, fmt.Sprint("r", i)))
	}
	header, err := os.ReadFile(filepath.Join(dir, "r2.hea"))
	check(t, err)
	check(t, os.WriteFile(filepath.Join(dir, "alias.hea"), header, 0o666))
	s := newSite(t, "--store", s3.url("store"), "--allow-root", proxy.url("archive"))

	for _, name := range []string{"r1", "r1.hea", "r1.dat"} {
		s.submit("s3://keybeat/archive/" + name)
		requests := proxy.take()
		if len(requests) > 5 || slices.ContainsFunc(requests, func(r string) bool { return strings.Contains(r, "/archive/") && !strings.Contains(r, "/r1.") }) {
			t.Errorf("submitting %s takes %q", name, requests)
		}
	}
	s.submit("s3://keybeat/archive")
	if n := len(proxy.take()); n > 2*401+5 {
		t.Errorf("%d requests for 401 headers and 400 annotation files", n)
	}
	s.keybeat("cancel", s.submit("s3://keybeat/archive"))
	s.keybeat("cancel", s.submit("s3://keybeat/archive/r1"))

	// Its signal file has another name, so only a listing of the whole folder shows it.
	job := s.submit("s3://keybeat/archive/alias")
	s.startWorker("w", s3.url("store"))
	s.ended(job, "done")
}

func TestDeleteTakesBatchesOrDoesWithoutThem(t *testing.T) {
	t.Parallel()
	s3 := startS3(t)
	a, proxy := newArchive(t, t.TempDir(), 2, 60), s3.proxy(t)
	s, jobs := newSite(t, "--store", proxy.url("store")), filepath.Join(s3.bucket, "store", "v1", "jobs")
	s.startWorker("w", s3.url("store"))
	for _, batches := range []bool{true, false} {
		job := s.submit(a.dir)
		s.ended(job, "done")
		proxy.set(func(r *http.Request) int {
			if query := r.URL.Query(); !batches && (query.Has("delete") || query.Has("uploads")) {
				return http.StatusNotImplemented
			}
			return 0
		})
		proxy.take()
		s.keybeat("delete", job)
		if requests := proxy.take(); countFiles(jobs) != 0 || batches != (len(requests) < 10) {
			t.Errorf("%d objects are left after %q", countFiles(jobs), requests)
		}
	}
	wantWords(t, s.coordinator.log(), "lifecycle rule")
}

func TestNoPartOfAnUnfinishedWriteStays(t *testing.T) {
	t.Parallel()
	s3, dir := startS3(t), t.TempDir()
	long := synth.Rhythm{Seconds: 1800, PerMinute: 60}.Spec(1, 1000) // its copy takes several parts
	long.Leads, long.Noise = 12, 0.5
	check(t, long.Write(dir, "long"))
	store := filepath.Dir(s3.bucket)
	s, proxy := newSite(t, "--store", s3.url("store"), "--lease-ttl", "4s"), s3.proxy(t)
	w := s.startWorker("w", proxy.url("store"))
	w.await("")
	pieces := func() int { return countFiles(filepath.Join(store, "keybeat", ".sgwtmp", "multipart")) }

	for _, end := range []string{"cancel", "delete", "kill"} {
		var second sync.Once
		begun := make(chan struct{})
		proxy.set(func(r *http.Request) int {
			if r.URL.Query().Get("partNumber") == "2" {
				second.Do(func() { close(begun) })
				_, _ = io.Copy(io.Discard, r.Body) // only then does the server notice that the caller has gone
				<-r.Context().Done()
				return http.StatusForbidden
			}
			return 0
		})
		job := s.submit(dir)
		await(t, "a part to be stored", func() error { return unless(pieces() > 0, "there is none") })
		<-begun
		switch end {
		case "cancel":
			s.keybeat("cancel", job)
			await(t, "the worker to abort its upload", func() error { return unless(pieces() == 0, "%d parts are left", pieces()) })
		case "kill":
			w.signal(syscall.SIGKILL)
		}
		s.keybeat("delete", job)
		if left := countFiles(s3.bucket); left != 1 { // the cluster's mark
			t.Errorf("after %s, the bucket holds %d files, of which %d are parts", end, left, pieces())
		}
	}
}
