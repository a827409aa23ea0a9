package local

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/reading/summary"
	"github.com/keybeat/keybeat/internal/study/synth"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// twoRecords returns a run of the synthetic records a and b, on one worker.
func twoRecords(t *testing.T) Config {
	dir := t.TempDir()
	check(t, errors.Join(synth.Typical(1, 40).Write(dir, "a"), synth.Typical(2, 40).Write(dir, "b")))
	records, err := archive.Resolve([]string{dir})
	check(t, err)
	c := Config{Records: records, Out: t.TempDir(), Options: pipeline.Defaults(), Workers: 1}
	c.Options.Method, c.Options.Suggest, c.Options.Runs, c.Options.Budget = pipeline.Kiranyaz, pipeline.None, 3, 10
	return c
}

// wantTasks runs c, which must finish every record with these tasks and no others.
func wantTasks(t *testing.T, c Config, want string) {
	t.Helper()
	var mu sync.Mutex
	var got []string
	c.Execute = func(ctx context.Context, t task.Task, objects task.Objects) (task.Plan, error) {
		mu.Lock()
		defer mu.Unlock()
		got = append(got, t.Record+"-"+string(t.Stage))
		return task.Execute(ctx, t, objects)
	}
	rows, err := Run(t.Context(), c)
	check(t, err)
	if strings.Join(got, " ") != want || slices.ContainsFunc(rows, func(r summary.Outcome) bool { return r.Status != summary.Done }) {
		t.Fatalf("ran %q and got %v, want %q", got, rows, want)
	}
	if _, err := os.Stat(filepath.Join(c.Out, ".keybeat", "work")); err == nil {
		t.Error("the work folder is left")
	}
}

const (
	allOfA = "a-prepare a-sweep a-masters a-finish"
	allOfB = "b-prepare b-sweep b-masters b-finish"
)

// interrupt runs c until pass 2 of b begins and a is installed.
func interrupt(t *testing.T, c Config) {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	c.Execute = func(ctx context.Context, running task.Task, objects task.Objects) (task.Plan, error) {
		if running.Record != "b" || running.Stage != task.Masters {
			return task.Execute(ctx, running, objects)
		}
		for ledger := []byte{}; len(ledger) == 0; time.Sleep(time.Millisecond) {
			ledger, _ = os.ReadFile(filepath.Join(c.Out, ".keybeat", "finished.v1"))
		}
		stop()
		<-ctx.Done()
		return task.Plan{}, ctx.Err()
	}
	if _, err := Run(ctx, c); !errors.Is(err, context.Canceled) {
		t.Fatalf("an interrupted run gave %v", err)
	}
	if rows, err := summary.Read(c.Out); err != nil || rows[0]["status"] != summary.Done || rows[1]["status"] != summary.Pending {
		t.Fatalf("the summary is %v (%v)", rows, err)
	}
}

func TestOnlyWhatChangedRunsAgain(t *testing.T) {
	c := twoRecords(t)
	wantTasks(t, c, allOfA+" "+allOfB)
	wantTasks(t, c, "")
	check(t, synth.Typical(3, 41).Write(c.Records[1].Dir, "b"))
	wantTasks(t, c, allOfB)
	check(t, os.RemoveAll(filepath.Join(c.Out, "a")))
	wantTasks(t, c, allOfA)
	c.Options.Seed++
	wantTasks(t, c, allOfA+" "+allOfB)
	c.Options.Seed-- // the ledger knows this run, but the folders hold the other's results
	wantTasks(t, c, allOfA+" "+allOfB)
}

func TestAnInterruptedRun(t *testing.T) {
	for name, test := range map[string]struct {
		meanwhile func(*Config) error
		want      string
	}{
		"resumes at its last task": {func(*Config) error { return nil }, "b-masters b-finish"},
		"notices new options":      {func(c *Config) error { c.Options.Budget--; return nil }, allOfA + " " + allOfB},
		"notices a changed input":  {func(c *Config) error { return synth.Typical(3, 41).Write(c.Records[1].Dir, "b") }, allOfB},
		"notices a lost result":    {func(c *Config) error { return os.RemoveAll(filepath.Join(c.Out, "a")) }, allOfA + " " + allOfB},
		"drops damaged state": {func(c *Config) error {
			return os.WriteFile(filepath.Join(c.Out, ".keybeat", "work", "etcd", "member", "snap", "db"), []byte("junk"), 0o666)
		}, allOfB},
	} {
		t.Run(name, func(t *testing.T) {
			c := twoRecords(t)
			interrupt(t, c)
			check(t, test.meanwhile(&c))
			wantTasks(t, c, test.want)
		})
	}
}

func TestAResumedRunChecksWhatWasStoredBefore(t *testing.T) {
	c := twoRecords(t)
	interrupt(t, c)
	objects, err := filepath.Glob(filepath.Join(c.Out, ".keybeat", "work", "store", "v1", "jobs", "*", "000001", "*"))
	check(t, err)
	for _, file := range objects {
		content, err := os.ReadFile(file)
		if check(t, err); strings.HasPrefix(string(content), "KBTRACE") {
			content[0]++ // no task reads this byte
			check(t, os.WriteFile(file, content, 0o666))
		}
	}
	if rows, err := Run(t.Context(), c); err != nil || !strings.Contains(rows[1].Cause, "does not match its digest") {
		t.Errorf("a damaged object gives %v (%v)", rows, err)
	}
}

// The test runs itself, as a process that record a ends.
func TestARecordThatKillsTheProcessFailsAlone(t *testing.T) {
	const variable, killed = "KEYBEAT_TEST_RUN", 9
	var c Config
	if text := os.Getenv(variable); text != "" {
		check(t, json.Unmarshal([]byte(text), &struct{ Records, Out, Options any }{&c.Records, &c.Out, &c.Options}))
		c.Workers, c.Execute = 1, func(ctx context.Context, t task.Task, objects task.Objects) (task.Plan, error) {
			if t.Record == "a" {
				os.Exit(killed)
			}
			return task.Execute(ctx, t, objects)
		}
		_, err := Run(t.Context(), c)
		check(t, err)
		return
	}
	c = twoRecords(t)
	text, err := json.Marshal(struct{ Records, Out, Options any }{c.Records, c.Out, c.Options})
	check(t, err)
	for run, want := range []int{killed, killed, killed, 0} {
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), variable+"="+string(text))
		if output, err := child.CombinedOutput(); child.ProcessState.ExitCode() != want {
			t.Fatalf("run %d ended with %v, want status %d\n%s", run, err, want, output)
		}
	}
	if rows, err := summary.Read(c.Out); err != nil || !strings.Contains(rows[0]["cause"], "killed") || rows[1]["status"] != summary.Done {
		t.Fatalf("the summary is %v (%v)", rows, err)
	}
	wantTasks(t, c, allOfA)
}

func TestASecondRunOnTheSameFolderIsRefused(t *testing.T) {
	c := twoRecords(t)
	second := sync.OnceValue(func() error {
		_, err := Run(t.Context(), Config{Records: c.Records, Out: c.Out, Options: c.Options})
		return err
	})
	first := c
	first.Execute = func(ctx context.Context, t task.Task, objects task.Objects) (task.Plan, error) {
		_ = second()
		return task.Execute(ctx, t, objects)
	}
	_, err := Run(t.Context(), first)
	if check(t, err); second() == nil || !strings.Contains(second().Error(), "another 'keybeat run'") {
		t.Errorf("the second run got %v", second())
	}
}
