package contract

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func TestARecordOnlyGrows(t *testing.T) {
	const released = "a: 1\nb: x: y\n"
	for _, c := range []struct {
		name, now string
		add       bool
		says      string
	}{
		{"the same", released, false, ""},
		{"an addition", released + "c: 3\n", false, "run 'make record-api':\nc: 3"},
		{"an addition, recorded", released + "c: 3\n", true, ""},
		{"a removal", "a: 1\n", false, "removed: b: x: y"},
		{"a change", "a: 2\nb: x: y\n", false, "changed: a: was 1, is 2"},
		{"a renaming, recorded", "a: 1\nc: x: y\n", true, "removed: b"},
		{"a change, recorded", "a: 2\nb: x: y\nc: 3\n", true, "changed: a"},
	} {
		file := filepath.Join(t.TempDir(), "record.txt")
		if err := hold(file, Parse(released), true); err != nil {
			t.Fatal(err)
		}
		err, want := hold(file, Parse(c.now), c.add), released
		if err == nil {
			want = c.now
		}
		if (err == nil) != (c.says == "") || err != nil && !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s gives %v, want %q", c.name, err, c.says)
		}
		if got := read(t, file); got != want {
			t.Errorf("%s leaves the record %q, want %q", c.name, got, want)
		}
	}
}

func TestJSONFollowsTheEncoder(t *testing.T) {
	type always struct{ Plain bool }
	type sometimes struct{ Share float32 }
	type reply struct {
		always
		*sometimes
		Count  *int               `json:"count"`
		ID     int64              `json:"id,string"`
		Times  []time.Time        `json:"times,omitempty"`
		Leads  map[string][]uint8 `json:"leads"`
		Hidden int                `json:"-"`
		_      int
	}
	want := Parse(`r: object
r .Plain: boolean
r .Share: number, optional
r .count: integer or null
r .id: integer in a string
r .times: array, optional
r .times[]: time
r .leads: object
r .leads.*: base64
`)
	if diff := cmp.Diff(want, JSON(map[string]any{"r": reply{}})); diff != "" {
		t.Error(diff)
	}
}

// A record whose test was lost in a move would guard nothing.
func TestEveryRecordIsChecked(t *testing.T) {
	tests := sources(t, true)
	err := fs.WalkDir(os.DirFS(filepath.Join(Root(t), "api")), ".", func(name string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(name, ".txt") && !strings.Contains(tests, `Check(t, "`+name+`"`) {
			t.Errorf("no test checks api/%s", name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

// sources returns the text of all the tests, or of all the other Go files.
// Reading them also makes 'go test' drop its cached result when one changes,
// which it does not do for files that only a child process reads.
func sources(t *testing.T, tests bool) string {
	var all strings.Builder
	for _, dir := range []string{"cmd", "internal", "pkg", "proto", "tools/api"} {
		err := filepath.WalkDir(filepath.Join(Root(t), dir), func(name string, _ fs.DirEntry, err error) error {
			if strings.HasSuffix(name, ".go") && strings.HasSuffix(name, "_test.go") == tests {
				all.WriteString(read(t, name))
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return all.String()
}

func read(t *testing.T, file string) string {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
