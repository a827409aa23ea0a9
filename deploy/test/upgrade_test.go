//go:build unix

package test

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// releases returns the folders of earlier releases' programs, which 'make release-programs' builds.
func releases(t testing.TB) []string {
	folders := filepath.SplitList(os.Getenv("KEYBEAT_TEST_RELEASES"))
	if len(folders) == 0 {
		t.Skip("needs the programs of earlier releases: 'make test-upgrade' builds them from git's history")
	}
	return folders
}

// A release leaves one job done, one under way and one that no worker has begun. Then
// the coordinator is replaced, as the manual says, and later the worker.
func TestUpgradeWithJobsUnderWay(t *testing.T) {
	for _, release := range releases(t) {
		t.Run(filepath.Base(release), func(t *testing.T) {
			s3, address := startS3(t), freeAddress(t)
			a := newArchive(t, filepath.Join(s3.bucket, "archive"), 3, 180)
			s := &site{t: t, env: append([]string{"KEYBEAT_COORDINATOR=" + address, "KEYBEAT_PATIENCE=0", "KEYBEAT_STORE=" + s3.url("store")}, s3Keys...)}
			old := func(args ...string) string {
				return run(t, s.env, append([]string{filepath.Join(release, "keybeat")}, args...)...)
			}
			ration := func(writes string) { awaitOK(t, http.MethodPost, "http://"+s3.address+"/ration?writes="+writes) }
			flags := []string{"--listen", address, "--data", t.TempDir(), "--allow-root", s3.url("archive")}
			coordinator := start(t, "old coordinator", s.env, append([]string{filepath.Join(release, "coordinator")}, flags...)...)
			worker := start(t, "old worker", s.env, filepath.Join(release, "worker"), "--workers", "1")

			done, before := old(append([]string{"submit", a.dir, "--wait"}, options...)...), t.TempDir()
			old("collect", done, "--out", before)
			ration("19") // a record and a half
			underWay := old(append([]string{"submit", "s3://keybeat/archive"}, options...)...)
			await(t, "the second record to be begun", func() error {
				status := s.status(underWay)
				return unless(status.RecordCounts.Done == 1 && status.ShardCounts.Done > 4, "the job is %+v", status)
			})
			waiting := old(append([]string{"submit", a.dir, "--request-id", "later"}, options...)...)

			coordinator.stop()
			start(t, "coordinator", s.env, append([]string{"coordinator"}, flags...)...)
			sameProtocol := protocolIn(old("version")) == protocolIn(s.keybeat("version"))
			if status := s.status(underWay); status.RecordCounts.Done != 1 || sameProtocol && status.ShardCounts.Done <= 4 {
				t.Fatalf("after the upgrade the job is %+v", status)
			}
			if sameProtocol { // the old worker goes on, and a repeated submit finds its job
				ration("12")
				await(t, "the old worker to finish a record", func() error {
					return unless(s.status(underWay).RecordCounts.Done+s.status(waiting).ShardCounts.Done > 1, "it has not")
				})
				if again := s.submit("s3://keybeat/archive"); again != underWay {
					t.Errorf("the job %s is now %s", underWay, again)
				}
				worker.stop()
			} else if worker.wait() == 0 {
				t.Error("a worker of another protocol was not refused")
			}
			ration("-1")
			s.startWorker("w", s3.url("store"))

			s.collect(done, archive{results: before, records: a.records})
			s.collect(waiting, a)
			// Its first record is the release's own.
			s.collect(underWay, archive{results: before, records: a.records[:1]})
			s.collect(underWay, archive{results: a.results, records: a.records[1:2]})
			old("status", underWay)
			for _, job := range []string{done, underWay, waiting} {
				old("delete", job)
			}
			if left := countFiles(filepath.Join(s3.bucket, "store", "v1", "jobs")); left != 0 {
				t.Errorf("%d objects are left", left)
			}
		})
	}
}

func protocolIn(text string) string { return regexp.MustCompile(`protocol\D*\d+`).FindString(text) }
