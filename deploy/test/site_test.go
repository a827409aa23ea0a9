//go:build unix

package test

import (
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"
)

// A site is a coordinator with the commands and workers that call it.
type site struct {
	t           testing.TB
	env         []string
	coordinator *process
	probes      string
}

// newSite starts a coordinator on which any charged failure ends a record. Flags that are given come last, and so count.
func newSite(t testing.TB, flags ...string) *site {
	t.Helper()
	address := freeAddress(t)
	s := &site{t: t, probes: freeAddress(t), env: append([]string{"KEYBEAT_COORDINATOR=" + address, "KEYBEAT_PATIENCE=0"}, s3Keys...)}
	if !slices.Contains(flags, "--etcd") {
		flags = append([]string{"--data", t.TempDir()}, flags...)
	}
	s.coordinator = start(t, "coordinator", s.env, append([]string{"coordinator", "--listen", address, "--http-listen", s.probes, "--attempts", "1", "--backoff", "50ms"}, flags...)...)
	return s
}

func (s *site) keybeat(args ...string) string {
	s.t.Helper()
	return run(s.t, s.env, append([]string{"keybeat"}, args...)...)
}

// refused runs a command that must fail with all these words.
func (s *site) refused(args []string, words ...string) {
	s.t.Helper()
	_, err := try(s.t, s.env, append([]string{"keybeat"}, args...)...)
	if err == nil {
		s.t.Fatalf("%q succeeded", args)
	}
	wantWords(s.t, err.Error(), words...)
}

func wantWords(t testing.TB, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q is not in: %s", word, text)
		}
	}
}

func (s *site) submit(source string, flags ...string) string {
	s.t.Helper()
	return s.keybeat(slices.Concat([]string{"submit", source}, options, flags)...)
}

type jobStatus struct {
	State        string
	Reused       int
	Attempts     int
	WaitingFor   string                     `json:"waiting_for"`
	RecordCounts struct{ Done, Failed int } `json:"record_counts"`
	ShardCounts  struct{ Done, Total int }  `json:"shard_counts"`
	Records      []struct{ Record, State, Cause string }
}

func (s *site) status(job string) (status jobStatus) {
	s.t.Helper()
	check(s.t, json.Unmarshal([]byte(s.keybeat("status", job, "--json")), &status))
	return status
}

// ended waits for a job's end, which must be in that state.
func (s *site) ended(job, want string) (status jobStatus) {
	s.t.Helper()
	await(s.t, "the job to end", func() error {
		status = s.status(job)
		return unless(status.State != "running", "it is %+v", status)
	})
	if status.State != want {
		s.t.Fatalf("the job is %+v, want %s", status, want)
	}
	return status
}

// collect compares a job's results with those of 'keybeat run'.
func (s *site) collect(job string, a archive) {
	s.t.Helper()
	out := s.t.TempDir()
	s.keybeat("collect", job, "--wait", "--out", out)
	a.compare(s.t, out)
}

type siteWorker struct {
	*process
	site         *site
	name, probes string
}

func (s *site) startWorker(name, store string, flags ...string) siteWorker {
	s.t.Helper()
	w := siteWorker{site: s, name: name, probes: freeAddress(s.t)}
	w.process = start(s.t, name, s.env, append([]string{"worker", "--name", name, "--http-listen", w.probes, "--workers", "2", "--store", store}, flags...)...)
	return w
}

// await waits until 'keybeat workers' and /readyz both give a cause with these words; or, with "", none.
func (w siteWorker) await(cause string) {
	w.t.Helper()
	await(w.t, w.name+" to show "+cause, func() error {
		var workers []struct{ Name, State, Cause string }
		check(w.t, json.Unmarshal([]byte(w.site.keybeat("workers", "--json")), &workers))
		answer, err := web.Get("http://" + w.probes + "/readyz")
		if err != nil {
			return err
		}
		defer answer.Body.Close()
		ready, _ := io.ReadAll(answer.Body) // what is missing shows below
		state, status := "ready", 200
		if cause != "" {
			state, status = "set_aside", 503
		}
		for _, listed := range workers {
			if listed.Name == w.name && listed.State == state && strings.Contains(listed.Cause, cause) && answer.StatusCode == status && strings.Contains(string(ready), cause) {
				return nil
			}
		}
		return unless(false, "the workers are %+v, and /readyz says %s", workers, ready)
	})
}
