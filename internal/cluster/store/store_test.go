package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/study/synth"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Stored objects must be found by every later release.
func TestTheLayoutOfVersion1(t *testing.T) {
	got := PartKey("f", []byte{0xab}) + " " + markKey("c") + " " + ResultKey("f", 7, &pb.ResultFile{Name: "beats.csv", Token: 0xcd})
	if want := "v1/jobs/f/parts/ab v1/clusters/c v1/jobs/f/000007/00000000000000cd-c471fa7c3049e411"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAnObjectAppearsWholeOrNotAtAll(t *testing.T) {
	s, err := Open(t.Context(), t.TempDir())
	check(t, err)
	defer s.Close()
	for _, failure := range []error{errors.New("cut short"), nil} {
		err := s.Put(t.Context(), "a/b", func(w io.Writer) error {
			_, err := io.WriteString(w, "content")
			return errors.Join(err, failure)
		})
		if keys, _ := s.List(t.Context(), "a/"); !errors.Is(err, failure) || (len(keys) == 1) != (failure == nil) {
			t.Fatalf("with %v: got %v and the keys %q", failure, err, keys)
		}
	}
	r, err := s.Read(t.Context(), "a/b", 3, 3)
	check(t, err)
	defer r.Close()
	if got, _ := io.ReadAll(r); string(got) != "ten" {
		t.Errorf("read %q", got)
	}
}

func TestBadURLsAreRefusedAndNotRepeated(t *testing.T) {
	for _, address := range []string{"ftp://secret/a", "file://secret/a", "s3:///secret", "s3://key:secret@bucket", "file://"} {
		if _, err := ParseRoots([]string{address}); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %v", address, err)
		}
	}
}

func TestWhatLiesBelowARoot(t *testing.T) {
	roots, err := ParseRoots([]string{"s3://bucket/holters/?region=here", "file:///archive"}) // never opened
	check(t, err)
	for address, want := range map[string]string{
		"s3://bucket/holters":                ".",
		"s3://bucket/holters/2026//a/":       "2026/a",
		"file:///archive/a/../b":             "b",
		"s3://bucket/holters2":               "",
		"s3://other/holters":                 "",
		"s3://bucket/holters/%2e%2e/private": "",
		"s3://bucket/holters?region=there":   "",
		"file:///holters":                    "",
		"file:///archive/..":                 "",
	} {
		if _, got, err := roots.below(address); got != want || (err == nil) != (want != "") {
			t.Errorf("%s: got %q and %v, want %q", address, got, err, want)
		}
	}
}

func TestABucketReadsAsAnArchive(t *testing.T) {
	dir := t.TempDir()
	check(t, synth.Typical(1, 10).Write(dir+"/ward/bed", "a"))
	s, err := OpenUnsynced(dir)
	check(t, err)
	defer s.Close()
	fsys := &bucketFS{ctx: t.Context(), bucket: s.bucket}
	entries, _, err := archive.List(fsys)
	if err != nil || len(entries) != 1 || entries[0].Name != "ward/bed/a" || len(entries[0].Files) != 3 {
		t.Fatalf("found %v (%v)", entries, err)
	}
	if _, err := fsys.Open("ward/none"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
	check(t, os.RemoveAll(dir))
	if _, err := s.Create(t.Context(), "a"); err == nil {
		t.Error("a second store was begun where the first had gone")
	}
}
