//go:build unix

package test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/study/synth"
)

// options give a short record many frames, and so many shards, at little cost.
var options = []string{"--frame", "60", "--kmax", "8", "--runs", "5", "--budget", "12", "--seed", "7"}

// An archive is synthetic records, and what 'keybeat run' makes of them.
type archive struct {
	dir, results string
	records      []string
}

func newArchive(t *testing.T, dir string, records int, seconds float64) archive {
	t.Helper()
	a := archive{dir: dir, results: filepath.Join(t.TempDir(), "run")}
	for i := range records {
		// A key with these characters must be escaped in a request.
		folder, name := []string{"", "ward 2+é"}[i%2], fmt.Sprintf("r%02d", i)
		check(t, synth.Typical(uint64(i+1), seconds).Write(filepath.Join(dir, folder), name))
		a.records = append(a.records, filepath.Join(folder, name))
	}
	run(t, nil, slices.Concat([]string{"keybeat", "run", dir, "--out", a.results}, options)...)
	return a
}

// submit returns the id of a job for the archive, which is at source.
func submit(t *testing.T, env []string, source string) string {
	t.Helper()
	return run(t, env, slices.Concat([]string{"keybeat", "submit", source}, options)...)
}

// analyse has a cluster do the whole archive, and checks the results.
func (a archive) analyse(t *testing.T, env []string, source string) (job string) {
	t.Helper()
	job, out := submit(t, env, source), filepath.Join(t.TempDir(), "collected")
	run(t, env, "keybeat", "collect", job, "--wait", "--out", out)
	a.compare(t, out)
	return job
}

func (a archive) compare(t testing.TB, collected string) {
	t.Helper()
	for _, record := range a.records {
		for _, name := range []string{"beats.csv", "masters.csv"} {
			want, err := os.ReadFile(filepath.Join(a.results, record, name))
			check(t, err)
			got, err := os.ReadFile(filepath.Join(collected, record, name))
			check(t, err)
			if !bytes.Equal(got, want) || bytes.Count(want, []byte("\n")) < 2 {
				t.Errorf("%s of %s is empty, or not that of 'keybeat run'", name, record)
			}
		}
	}
}
