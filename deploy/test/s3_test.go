//go:build unix

package test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/cluster/store"
	_ "github.com/keybeat/keybeat/internal/cluster/store/s3"
)

func TestS3HoldsLargeObjectsWholeOrNotAtAll(t *testing.T) {
	useTestKeys(t)
	s, err := store.Open(t.Context(), startS3(t).url("store"))
	check(t, err)
	defer s.Close()

	content := make([]byte, 20<<20) // more than one request takes
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	for key, outcome := range map[string]error{"a/whole": nil, "a/abandoned": io.ErrUnexpectedEOF} {
		err := s.Put(t.Context(), key, func(w io.Writer) error {
			_, err := w.Write(content)
			return errors.Join(err, outcome)
		})
		if !errors.Is(err, outcome) {
			t.Fatalf("writing %s: %v", key, err)
		}
	}
	if keys, err := s.List(t.Context(), "a/"); err != nil || !slices.Equal(keys, []string{"a/whole"}) {
		t.Errorf("the store holds %q, %v", keys, err)
	}
	for _, span := range [][2]int64{{0, 0}, {5 << 20, 12 << 20}, {19 << 20, -1}} {
		r, err := s.Read(t.Context(), "a/whole", span[0], span[1])
		check(t, err)
		got, err := io.ReadAll(r)
		check(t, errors.Join(err, r.Close()))
		want := content[span[0]:]
		if span[1] >= 0 {
			want = want[:span[1]]
		}
		if !bytes.Equal(got, want) {
			t.Errorf("the range %v differs from what was written", span)
		}
	}
	if _, err := s.Read(t.Context(), "a/abandoned", 0, -1); !store.IsMissing(err) {
		t.Errorf("reading what was abandoned: %v", err)
	}
}

func TestS3AsStoreAndArchive(t *testing.T) {
	t.Parallel()
	s3, address := startS3(t), freeAddress(t)
	a := newArchive(t, filepath.Join(s3.bucket, "archive", "2026"), 2, 180)
	env := []string{"KEYBEAT_COORDINATOR=" + address, "KEYBEAT_PATIENCE=0", "KEYBEAT_STORE=" + s3.url("store")}
	start(t, "coordinator", slices.Concat(env, s3Keys), "coordinator", "--listen", address, "--data", t.TempDir(), "--allow-root", s3.url("archive"))
	start(t, "worker", slices.Concat(env, s3Keys), "worker", "--workers", "2")
	jobs := filepath.Join(s3.bucket, "store", "v1", "jobs")

	job := a.analyse(t, env, "s3://keybeat/archive/2026")
	await(t, "the scratch objects to go", func() error {
		kept, results := countFiles(jobs), 0
		for _, record := range a.records {
			results += countFiles(filepath.Join(a.results, record))
		}
		return unless(kept > 0 && kept <= results, "%d objects for %d files of results", kept, results)
	})
	uploaded := a.analyse(t, env, a.dir)

	one := archive{results: filepath.Join(a.results, filepath.Dir(a.records[1])), records: []string{filepath.Base(a.records[1])}}
	single := one.analyse(t, env, "s3://keybeat/archive/2026/"+a.records[1])
	for source, want := range map[string]string{"s3://keybeat/archive/2025": "no recording", "s3://keybeat/store": "--allow-root"} {
		if _, err := try(t, env, "keybeat", "submit", source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("submitting %s: %v; want %q", source, err, want)
		}
	}

	inArchive := countFiles(a.dir)
	for _, id := range []string{job, uploaded, single} {
		run(t, env, "keybeat", "delete", id)
	}
	if left := countFiles(jobs); left != 0 || countFiles(a.dir) != inArchive {
		t.Errorf("delete left %d objects, or touched the archive", left)
	}
}

func TestS3WorkerWithWrongKeysSaysSo(t *testing.T) {
	t.Parallel()
	s3, address := startS3(t), freeAddress(t)
	start(t, "coordinator", s3Keys, "coordinator", "--listen", address, "--data", t.TempDir(), "--store", s3.url("store"))
	const wrong = "not-the-secret-key"
	w := start(t, "worker", []string{s3Keys[0], "AWS_SECRET_ACCESS_KEY=" + wrong}, "worker", "--coordinator", address, "--store", s3.url("store"))
	await(t, "the worker to complain", func() error { return unless(strings.Contains(w.log(), "403"), "its log has no 403") })
	if strings.Contains(w.log(), wrong) {
		t.Error("the key is in the log")
	}
}

// countFiles passes over what goes while it counts.
func countFiles(dir string) (n int) {
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			n++
		}
		return nil
	})
	return n
}

func TestS3EmptiesAFolderOfManyPages(t *testing.T) {
	useTestKeys(t)
	s3 := startS3(t)
	s, err := store.Open(t.Context(), s3.url("store"))
	check(t, err)
	defer s.Close()
	kept := store.ObjectKey("f", 7, 1, "kept")
	keys := []string{kept, store.ObjectKey("f", store.MaxRecords-1, 1, "last"), store.JobPrefix("f") + "probe-0", store.PartKey("other", []byte{0})}
	for i := range store.MaxDelete + 256 {
		keys = append(keys, store.ObjectKey("f", uint32(i%10), uint64(i), "scratch"), store.PartKey("f", []byte{byte(i)}))
	}
	for _, key := range keys {
		file := filepath.Join(s3.bucket, "store", key)
		check(t, errors.Join(os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, nil, 0o666)))
	}
	check(t, s.DeleteJob(t.Context(), "f", func(key string) bool { return key == kept }))
	if left, err := s.List(t.Context(), "v1/"); err != nil || !slices.Equal(left, []string{kept, keys[3]}) {
		t.Errorf("%d objects are left (%v)", len(left), err)
	}
}
