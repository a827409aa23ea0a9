package fetch_test

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/keybeat/keybeat/internal/study/fetch"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
)

var database = map[string]string{"100.hea": "100 2 360\n", "100.dat": strings.Repeat("0123456789", 1000), "notes/a #1 100%.txt": "x", "empty": ""}

// A mirror serves the database on loopback, and notes what it is asked for.
type mirror struct {
	fetch.Config
	list string
	// fault may answer a request in the mirror's place. try counts from 0.
	fault func(w http.ResponseWriter, r *http.Request, name string, try int) bool

	mu     sync.Mutex
	ranges map[string][]string
}

func newMirror(t *testing.T) *mirror {
	m := &mirror{ranges: map[string][]string{}, list: line("x_mitdb/x_108.hea", "")}
	for name, content := range database {
		m.list += line(name, content)
	}
	server := httptest.NewServer(m)
	t.Cleanup(server.Close)
	m.Config = fetch.Config{BaseURL: server.URL + "/files/", Database: "mitdb", Dir: filepath.Join(t.TempDir(), "db"), Pause: time.Millisecond}
	return m
}

func line(name, content string) string {
	return fmt.Sprintf("%x %s\n", sha256.Sum256([]byte(content)), name)
}

func (m *mirror) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name := strings.TrimPrefix(r.URL.Path, "/files/mitdb/1.0.0/")
	m.mu.Lock()
	try := len(m.ranges[name])
	m.ranges[name] = append(m.ranges[name], r.Header.Get("Range"))
	m.mu.Unlock()
	content, ok := database[name]
	switch {
	case m.fault != nil && m.fault(w, r, name, try):
	case name == "SHA256SUMS.txt":
		fmt.Fprint(w, m.list)
	case ok:
		http.ServeContent(w, r, name, time.Time{}, strings.NewReader(content))
	default:
		http.NotFound(w, r)
	}
}

func contents(dir string) map[string]string {
	files := map[string]string{}
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error { // no folder has no files
		if err == nil && e.Type().IsRegular() {
			files[name] = string(rt.Must(os.ReadFile(filepath.Join(dir, name))))
		}
		return err
	})
	return files
}

func TestDownloadsThenRepairs(t *testing.T) {
	m := newMirror(t)
	if s := rt.Must(fetch.Database(t.Context(), m.Config)); s.Downloaded != 4 || !cmp.Equal(contents(m.Dir), database) {
		t.Fatalf("%+v, %v", s, contents(m.Dir))
	}
	rt.Must(0, os.WriteFile(filepath.Join(m.Dir, "100.hea"), []byte("edited"), 0o666))
	s, got := rt.Must(fetch.Database(t.Context(), m.Config)), contents(m.Dir)
	if !cmp.Equal(s, fetch.Summary{Downloaded: 1, Present: 3, Replaced: []string{"100.hea"}}) || len(m.ranges["100.dat"]) != 1 ||
		got["100.hea"] != database["100.hea"] || got["100.hea.bak"] != "edited" {
		t.Errorf("%+v, %v", s, m.ranges)
	}
}

func TestResumes(t *testing.T) {
	whole := database["100.dat"]
	for name, c := range map[string]struct {
		part   string
		first  http.HandlerFunc
		ranges []string
	}{
		"an earlier run": {part: whole[:4000], ranges: []string{"bytes=4000-"}},
		"a whole part":   {part: whole, ranges: []string{"bytes=10000-"}},
		"a wrong part":   {part: "junk", ranges: []string{"bytes=4-", ""}},
		"no ranges":      {part: "0123", ranges: []string{"bytes=4-"}, first: func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, whole) }},
		"a busy server":  {ranges: []string{"", ""}, first: func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) }},
		"a dropped line": {ranges: []string{"", "bytes=3000-"}, first: func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Length", "10000")
			fmt.Fprint(w, whole[:3000])
		}},
	} {
		t.Run(name, func(t *testing.T) {
			m := newMirror(t)
			m.fault = func(w http.ResponseWriter, r *http.Request, name string, try int) bool {
				faulty := name == "100.dat" && try == 0 && c.first != nil
				if faulty {
					c.first(w, r)
				}
				return faulty
			}
			rt.Must(0, os.CopyFS(m.Dir, rt.FS("100.dat.part", c.part)))
			if _, err := fetch.Database(t.Context(), m.Config); err != nil || !cmp.Equal(contents(m.Dir), database) || !cmp.Equal(m.ranges["100.dat"], c.ranges) {
				t.Errorf("error %v, ranges %q", err, m.ranges["100.dat"])
			}
		})
	}
}

func TestAWrongFileIsNeverKept(t *testing.T) {
	m := newMirror(t)
	m.list = line("100.dat", "other") + line("100.hea", database["100.hea"])
	_, err := fetch.Database(t.Context(), m.Config)
	rt.Fails(t, "100.dat: the download does not match its SHA-256", err)
	if diff := cmp.Diff(map[string]string{"100.hea": database["100.hea"]}, contents(m.Dir)); diff != "" {
		t.Error(diff)
	}
}

func TestASilentServerIsGivenUp(t *testing.T) {
	m := newMirror(t)
	m.Patience = 10 * time.Millisecond
	m.fault = func(_ http.ResponseWriter, r *http.Request, _ string, _ int) bool { <-r.Context().Done(); return true }
	_, err := fetch.Database(t.Context(), m.Config)
	rt.Fails(t, "sent nothing", err)
}

func TestNamesStayInTheFolder(t *testing.T) {
	m := newMirror(t)
	outside := filepath.Dir(m.Dir)
	for _, name := range []string{"../100.hea", "a/../../100.hea", filepath.ToSlash(outside) + "/100.hea", `..\100.hea`, "."} {
		m.list = line("100.dat", database["100.dat"]) + line(name, "")
		_, err := fetch.Database(t.Context(), m.Config)
		if err == nil || !strings.Contains(err.Error(), "not a file inside the database") {
			t.Errorf("%s: %v", name, err)
		}
	}
	rt.Must(0, os.Mkdir(m.Dir, 0o777))
	if err := os.Symlink(outside, filepath.Join(m.Dir, "notes")); err == nil {
		m.list = line("notes/a #1 100%.txt", "x")
		if _, err := fetch.Database(t.Context(), m.Config); err == nil {
			t.Error("a link out of the folder is followed")
		}
	}
	if files := contents(outside); len(files) > 0 {
		t.Errorf("written: %v", files)
	}
}

func TestWrongRequests(t *testing.T) {
	m := newMirror(t)
	m.list = "<html>"
	for database, want := range map[string]string{"nodb": "check the database's name", "../x": "does not name a database", "mitdb": "line 1 is not a checksum"} {
		m.Database = database
		if _, err := fetch.Database(t.Context(), m.Config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", database, err)
		}
	}
}

func TestAFailedStartNamesTheRemedy(t *testing.T) {
	m := newMirror(t)
	rt.Must(0, os.WriteFile(m.Dir, nil, 0o666))
	_, err := fetch.Database(t.Context(), m.Config)
	rt.Fails(t, "name a folder that you can write to", err)

	m = newMirror(t)
	m.fault = func(http.ResponseWriter, *http.Request, string, int) bool { panic(http.ErrAbortHandler) }
	_, err = fetch.Database(t.Context(), m.Config)
	rt.Fails(t, "check the network", err)
}
