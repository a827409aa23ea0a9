//go:build unix

package endtoend

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/study/synth"
)

var restarts = flag.Int("restarts", 6, "how often the tests of restarts stop and start each program")

// These options leave the tasks short, so that etcd's log grows quickly.
const quickOptions = " --runs 1 --budget 5"

// enterLongArchive moves to a new folder whose "archive" has many short synthetic
// records, with their results in "whole".
func enterLongArchive(t *testing.T, records int) {
	t.Chdir(t.TempDir())
	for i := range records {
		check(t, synth.Typical(uint64(i+1), 40).Write("archive", fmt.Sprintf("r%03d", i)))
	}
	run(t, 0, "keybeat run archive --out whole"+quickOptions)
}

func wantWholeResults(t *testing.T, got string) {
	t.Helper()
	files, err := filepath.Glob(filepath.Join("whole", "*", artifact.BeatsFile))
	check(t, err)
	for _, file := range append(files, filepath.Join("whole", artifact.SummaryFile)) {
		if file = strings.TrimPrefix(file, "whole"); read(t, "whole", file) != read(t, got, file) {
			t.Errorf("%s differs from that of a run in one piece", got+file)
		}
	}
}

// varyProcessors gives the programs few threads, for which etcd's goroutines
// must wait, or many, which the system holds up at any point.
func varyProcessors(t *testing.T, restart int) {
	t.Setenv("GOMAXPROCS", []string{"2", "1", "16", "1"}[restart%4])
}

// stopSignal is Ctrl-C twice, and then a kill.
func stopSignal(restart int) syscall.Signal {
	if restart%3 == 2 {
		return syscall.SIGKILL
	}
	return syscall.SIGINT
}

func TestRestartsOfARun(t *testing.T) {
	const recordsEach, restartsOfAJob = 12, 20
	enterLongArchive(t, recordsEach*(min(*restarts, restartsOfAJob)*3/2+3)) // a run goes on a little after the signal
	for first := 0; first < *restarts; first += restartsOfAJob {
		out := fmt.Sprint("resumed", first)
		line := "keybeat run archive --workers 2 --out " + out + quickOptions
		for i := first; i < min(first+restartsOfAJob, *restarts); i++ {
			t.Run(fmt.Sprint(i), func(t *testing.T) {
				varyProcessors(t, i)
				stderr := runUntil(t, line, out, finishedRecords(out)+recordsEach, stopSignal(i))
				if i > first {
					wantText(t, stderr, "resuming an earlier run")
				}
			})
		}
		run(t, 0, line)
		wantWholeResults(t, out)
	}
}

func finishedRecords(out string) int {
	ledger, _ := os.ReadFile(filepath.Join(out, ".keybeat", "finished.v1")) // absent at first
	return bytes.Count(ledger, []byte("\n"))
}

// runUntil sends signal once that many records are finished, and waits for the program to end.
func runUntil(t *testing.T, line, out string, records int, signal syscall.Signal) string {
	var stderr bytes.Buffer
	cmd := command(t, line)
	cmd.Stderr = &stderr
	check(t, cmd.Start())
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	for finishedRecords(out) < records {
		select {
		case err := <-ended:
			t.Fatalf("the run ended by itself: %v\n%.1500s", err, &stderr)
		case <-time.After(time.Millisecond):
		}
	}
	check(t, cmd.Process.Signal(signal))
	if err := <-ended; signal == syscall.SIGINT && cmd.ProcessState.ExitCode() != 1 {
		t.Fatalf("after Ctrl-C: %v\n%.1500s", err, &stderr)
	}
	return stderr.String()
}

func TestRestartsOfACoordinator(t *testing.T) {
	enterLongArchive(t, 12)
	serve := func(t *testing.T) (stop func(syscall.Signal)) {
		cmd := command(t, "coordinator --store store --data state --lease-ttl 2s --attempts 1000 --listen 127.0.0.1:0")
		listening, kill := startCommand(t, cmd, `listening address=(\S+)`)
		t.Setenv("KEYBEAT_COORDINATOR", listening[1])
		_, killWorker := start(t, "worker --store store --workers 2", "joined")
		return func(signal syscall.Signal) {
			defer kill()
			killWorker()
			check(t, cmd.Process.Signal(signal))
			if err := cmd.Wait(); signal == syscall.SIGINT {
				check(t, err)
			}
		}
	}
	var acknowledged []string
	wantJobs := func(t *testing.T) {
		jobs, _ := run(t, 0, "keybeat jobs")
		wantText(t, jobs, acknowledged...)
	}
	for i := range *restarts {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			varyProcessors(t, i)
			stop := serve(t)
			wantJobs(t)
			job, _ := run(t, 0, fmt.Sprint("keybeat submit archive --seed ", i+1, quickOptions))
			acknowledged = append(acknowledged, strings.TrimSpace(job))
			if i%5 == 0 { // the other stops come with tasks under way
				run(t, 0, "keybeat status --watch "+job)
			}
			stop(stopSignal(i))
		})
	}
	serve(t)
	wantJobs(t)
	run(t, 0, "keybeat collect --wait --out collected "+acknowledged[0])
	wantWholeResults(t, "collected")
}
