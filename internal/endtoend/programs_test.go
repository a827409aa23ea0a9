// Package endtoend tests the three programs as users run them: as processes,
// which are this test's binary under another name.
package endtoend

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/cli"
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/worker"
	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/study/synth"
)

const (
	programVariable = "ENDTOEND_PROGRAM"
	// limitVariable, if a test sets it, is the argument of 'ulimit -v' for its programs.
	limitVariable = "ENDTOEND_ADDRESS_SPACE_KIB"
)

func TestMain(m *testing.M) {
	programs := map[string]func() *cobra.Command{"keybeat": cli.New, "coordinator": coordinator.Command, "worker": worker.Command}
	if command := programs[os.Getenv(programVariable)]; command != nil {
		program.Main(command())
	}
	os.Exit(m.Run())
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// command takes a command line whose words have no spaces.
func command(t *testing.T, line string) *exec.Cmd {
	self, err := os.Executable()
	check(t, err)
	words := strings.Fields(line)
	args := append([]string{self}, words[1:]...)
	if limit := os.Getenv(limitVariable); limit != "" {
		args = append([]string{"sh", "-c", "ulimit -v " + limit + ` && exec "$@"`, "sh"}, args...)
	}
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Env = append(os.Environ(), programVariable+"="+words[0])
	return cmd
}

// run runs a program to its end, which must be with that exit code.
func run(t *testing.T, code int, line string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	cmd := command(t, line)
	cmd.Stdout, cmd.Stderr = &out, &errs
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != code {
		t.Fatalf("%s: %v, want exit code %d\n%s%s", line, err, code, &out, &errs)
	}
	return out.String(), errs.String()
}

// start leaves a program running until kill, and returns the first match of
// pattern in its log.
func start(t *testing.T, line, pattern string) (match []string, kill func()) {
	t.Helper()
	return startCommand(t, command(t, line), pattern)
}

// startCommand is start for a caller that needs the process.
func startCommand(t *testing.T, cmd *exec.Cmd, pattern string) (match []string, kill func()) {
	t.Helper()
	log, err := cmd.StderrPipe()
	check(t, err)
	check(t, cmd.Start())
	kill = func() { _, _ = cmd.Process.Kill(), cmd.Wait() }
	t.Cleanup(kill)
	var seen strings.Builder
	for lines := bufio.NewScanner(io.TeeReader(log, &seen)); pattern != "" && match == nil; match = regexp.MustCompile(pattern).FindStringSubmatch(lines.Text()) {
		if !lines.Scan() {
			t.Fatalf("%s ended:\n%s", cmd, &seen)
		}
	}
	go func() { _, _ = io.Copy(io.Discard, log) }()
	return match, kill
}

var soundRecords = []string{"a", "ward/b", "ward/c"}

// enterArchive moves to a new folder whose "archive" has three synthetic records and a broken one.
func enterArchive(t *testing.T) {
	t.Chdir(t.TempDir())
	for i, name := range soundRecords {
		check(t, synth.Typical(uint64(i+1), 700).Write(filepath.Join("archive", filepath.Dir(name)), filepath.Base(name)))
	}
	check(t, os.WriteFile("archive/broken.hea", []byte("junk\n"), 0o666))
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(data)
}

func wantSameResults(t *testing.T, want, got string) {
	t.Helper()
	files := []string{artifact.SummaryFile}
	for _, record := range soundRecords {
		files = append(files, filepath.Join(record, artifact.BeatsFile), filepath.Join(record, artifact.MastersFile))
	}
	for _, file := range files {
		if read(t, want, file) != read(t, got, file) {
			t.Errorf("%s differs between %s and %s", file, want, got)
		}
	}
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}
