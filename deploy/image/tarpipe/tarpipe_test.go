package main

import (
	"archive/tar"
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func TestWhatIsPackedUnpacksTheSame(t *testing.T) {
	files := fstest.MapFS{"archive/100.hea": {Data: []byte("100 2 360")}, "archive/ward 2+é/empty": {}, "beside": {}}
	from := t.TempDir()
	if err := os.CopyFS(from, files); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]map[string]string{
		"archive":         {"archive/100.hea": "100 2 360", "archive/ward 2+é/empty": ""},
		"archive/100.hea": {"100.hea": "100 2 360"},
	} {
		var stream bytes.Buffer
		to := filepath.Join(t.TempDir(), "new")
		if err := pack(&stream, filepath.Join(from, path)); err != nil {
			t.Fatal(err)
		}
		if err := unpack(to, &stream); err != nil {
			t.Fatal(err)
		}
		if got := filesIn(t, to); len(got) != len(want) {
			t.Errorf("%s gives %q", path, got)
		}
		for name, content := range want {
			if got, err := os.ReadFile(filepath.Join(to, name)); err != nil || string(got) != content {
				t.Errorf("%s holds %q, %v", name, got, err)
			}
		}
	}
	if err := pack(new(bytes.Buffer), filepath.Join(from, "missing")); err == nil {
		t.Error("a missing path was packed")
	}
}

func TestABadStreamLeavesNoFile(t *testing.T) {
	stream := func(header tar.Header) []byte {
		var b bytes.Buffer
		w := tar.NewWriter(&b)
		if err := w.WriteHeader(&header); err != nil {
			t.Fatal(err)
		}
		_, _ = w.Write(make([]byte, header.Size)) // to memory
		return b.Bytes()
	}
	for want, input := range map[string][]byte{
		"needs -i":         nil,
		"unexpected EOF":   stream(tar.Header{Name: "cut", Size: 2048})[:1024],
		"escapes":          stream(tar.Header{Name: "../outside", Size: 512}),
		"not a plain file": stream(tar.Header{Name: "link", Typeflag: tar.TypeSymlink, Linkname: "other"}),
	} {
		dir := t.TempDir()
		if err := unpack(filepath.Join(dir, "inside"), bytes.NewReader(input)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if left := filesIn(t, dir); len(left) > 0 {
			t.Errorf("%s: %q are left", want, left)
		}
	}
}

func filesIn(t *testing.T, dir string) (names []string) {
	t.Helper()
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return names
}
