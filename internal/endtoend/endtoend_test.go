package endtoend

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading/artifact"
)

const options = " --runs 10 --budget 20"

func TestEveryWayOfRunningGivesTheSameResults(t *testing.T) {
	enterArchive(t)
	_, stderr := run(t, 1, "keybeat run archive --out one --workers 1"+options)
	wantText(t, stderr, "failed: broken: broken.hea", "3 of 4 records done")
	wantText(t, read(t, "one", artifact.SummaryFile), "broken,failed,broken.hea")

	t.Run("four workers", func(t *testing.T) {
		run(t, 1, "keybeat run archive --out four --workers 4"+options)
		wantSameResults(t, "one", "four")
	})
	t.Run("killed and resumed", func(t *testing.T) {
		const line = "keybeat run archive --out killed --workers 1" + options
		_, kill := start(t, line, "")
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
			if _, err := os.Stat("killed/a"); err == nil {
				break
			}
		}
		kill()
		run(t, 1, line)
		wantSameResults(t, "one", "killed")
	})
	t.Run("separate processes", separateProcesses)
}

// separateProcesses goes through an operator's day, with a restart in it.
func separateProcesses(t *testing.T) {
	const (
		coordinatorLine = "coordinator --store store --data state --shard-frames 1 --listen "
		token           = "worker-0123456789"
	)
	t.Setenv("KEYBEAT_WORKER_TOKEN", token)
	t.Setenv("KEYBEAT_SUBMITTER_TOKEN", "submitter-0123456789")
	t.Setenv("KEYBEAT_TOKEN", "submitter-0123456789")
	listening, kill := start(t, coordinatorLine+"127.0.0.1:0", `listening address=(\S+)`)
	t.Setenv("KEYBEAT_COORDINATOR", listening[1])

	stdout, _ := run(t, 0, "keybeat submit archive"+options)
	job := strings.TrimSpace(stdout)
	_, stderr := run(t, 1, coordinatorLine+"127.0.0.1:0")
	wantText(t, stderr, "in use by another coordinator")
	kill()
	listening, _ = start(t, coordinatorLine+"127.0.0.1:0", `listening address=(\S+)`)
	t.Setenv("KEYBEAT_COORDINATOR", listening[1])

	stdout, _ = run(t, 0, "keybeat cancel --json "+job)
	wantText(t, stdout, `"state":"cancelled"`)
	stdout, _ = run(t, 0, "keybeat retry --json "+job)
	wantText(t, stdout, `"retried":4`)
	_, stderr = run(t, 1, "worker --store store")
	wantText(t, stderr, "rights of a keybeat-worker")
	for _, name := range []string{"first", "second"} {
		start(t, "worker --store store --workers 1 --token "+token+" --name "+name, "joined")
	}
	if again, _ := run(t, 1, "keybeat submit archive --wait --workers 2"+options); again != job+"\n" {
		t.Errorf("a repeated request printed %q, want job %s", again, job)
	}
	_, stderr = run(t, 1, "keybeat collect "+job+" --out collected")
	wantText(t, stderr, "keybeat review collected\n")
	wantSameResults(t, "one", "collected")

	stdout, _ = run(t, 1, "keybeat status --watch "+job)
	wantText(t, stdout, "3 of 4 done, 1 failed", "records per minute", "broken.hea")
	stdout, _ = run(t, 0, "keybeat workers --json")
	wantText(t, stdout, `"name":"first"`, `"name":"second"`)

	// An expert's label outlasts the results of another job.
	sample, _, _ := strings.Cut(strings.Split(read(t, "collected/a", artifact.MastersFile), "\n")[1], ",")
	check(t, os.WriteFile("labels.csv", []byte("sample,label\n"+sample+",F\n"), 0o666))
	run(t, 0, "keybeat label collected/a labels.csv")
	stdout, _ = run(t, 0, "keybeat submit archive/a --seed 2"+options)
	run(t, 0, "keybeat collect --wait --out collected "+stdout)
	wantText(t, read(t, "collected/a", artifact.BeatsFile), ",F,F,expert,")
	wantText(t, read(t, "collected/a", stored.ManifestFile), `"seed": 2`)

	run(t, 0, "keybeat delete "+job)
	if jobs, _ := run(t, 0, "keybeat jobs"); strings.Contains(jobs, job) || !strings.Contains(jobs, strings.TrimSpace(stdout)) {
		t.Errorf("after deleting %s the jobs are\n%s", job, jobs)
	}
}

func TestWrongUsage(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, remedy := range map[string]string{
		"keybeat run archive":                                "--out",
		"keybeat jobs":                                       "--coordinator",
		"keybeat jobs --coordinator no-port":                 "HOST:PORT",
		"coordinator --store store":                          "--data",
		"coordinator --store store --data d --lease-ttl 1s":  "at least 2s",
		"coordinator --store s --data d --compact-every 0":   "fill up",
		"coordinator --store store --data d --listen [::]:0": "--insecure",
	} {
		_, stderr := run(t, 2, line)
		wantText(t, stderr, remedy)
	}
}
