//go:build unix

package test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	// The programs' code, so that go test does not take a cached result once it has changed.
	_ "github.com/keybeat/keybeat/internal/cli"
	_ "github.com/keybeat/keybeat/internal/cluster/coordinator"
)

// patience bounds each wait. Only a test that fails waits that long.
const patience = 3 * time.Minute

const repository = "../.."

// programs builds each program once. They stay in bin/, so that the next run
// need not link them again.
var programs = map[string]func() (string, error){
	"keybeat":     builder("keybeat", ".", "./cmd/keybeat"),
	"coordinator": builder("coordinator", ".", "./cmd/coordinator"),
	"worker":      builder("worker", ".", "./cmd/worker"),
	"etcd":        builder("etcd", "tools/servers", "go.etcd.io/etcd/server/v3"),
	"s3":          builder("s3", "tools/servers", "./s3"),
	"manifests":   builder("manifests", "tools/manifests", "."),
}

func builder(name, module, pkg string) func() (string, error) {
	return sync.OnceValues(func() (string, error) {
		path, err := filepath.Abs(filepath.Join(repository, "bin", "test", name))
		if err == nil {
			cmd := exec.Command("go", "-C", filepath.Join(repository, module), "build", "-ldflags", "-s -w", "-o", path, pkg)
			cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
			_, err = output(cmd)
		}
		return path, err
	})
}

func program(t testing.TB, name string) string {
	t.Helper()
	if filepath.IsAbs(name) { // of an earlier release
		return name
	}
	path, err := programs[name]()
	check(t, err)
	return path
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// output returns a command's stdout; its stderr is in the error.
func output(cmd *exec.Cmd) (string, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%v: %w\n%s", cmd, err, &stderr)
	}
	return strings.TrimSpace(string(out)), err
}

// command prepares one of the programs. It has env and nothing of the test's own
// environment, which may hold someone's cluster or keys.
func command(ctx context.Context, t testing.TB, env []string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(ctx, program(t, args[0]), args[1:]...)
	cmd.Env = append([]string{"TMPDIR=" + t.TempDir(), "AWS_EC2_METADATA_DISABLED=true"}, env...)
	return cmd
}

// try runs one of the programs to its end.
func try(t testing.TB, env []string, args ...string) (string, error) {
	t.Helper()
	program(t, args[0]) // not out of its time
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	return output(command(ctx, t, env, args...))
}

func run(t testing.TB, env []string, args ...string) string {
	t.Helper()
	out, err := try(t, env, args...)
	check(t, err)
	return out
}

// A process is a program that runs until it is stopped or the test ends. It can
// be started again, and then adds to the same log.
type process struct {
	t            testing.TB
	env, args    []string
	dir, logFile string
	cmd          *exec.Cmd
	ended        chan struct{}
}

func start(t testing.TB, name string, env []string, args ...string) *process {
	t.Helper()
	p := &process{t: t, env: env, args: args, logFile: filepath.Join(t.TempDir(), "log")}
	p.start()
	t.Cleanup(func() {
		if <-p.ended; t.Failed() { // the test's context has killed it
			t.Logf("%s:\n%s", name, tail(p.log()))
		}
	})
	return p
}

func (p *process) start() {
	p.t.Helper()
	log, err := os.OpenFile(p.logFile, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	check(p.t, err)
	defer log.Close()
	cmd, ended := command(p.t.Context(), p.t, p.env, p.args...), make(chan struct{})
	cmd.Dir, cmd.Stdout, cmd.Stderr = p.dir, log, log
	check(p.t, cmd.Start())
	p.cmd, p.ended = cmd, ended
	go func() {
		_ = cmd.Wait() // wait tells how it ended
		close(ended)
	}()
}

func (p *process) signal(s syscall.Signal) {
	p.t.Helper()
	check(p.t, p.cmd.Process.Signal(s))
}

// wait returns the exit code.
func (p *process) wait() int {
	p.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(patience):
		p.t.Fatalf("%s does not end", p.args[0])
	}
	return p.cmd.ProcessState.ExitCode()
}

// stop expects SIGTERM to end it well.
func (p *process) stop() {
	p.t.Helper()
	p.signal(syscall.SIGTERM)
	if code := p.wait(); code != 0 {
		p.t.Errorf("%s exits with %d on SIGTERM", p.args[0], code)
	}
}

func (p *process) log() string {
	text, err := os.ReadFile(p.logFile)
	check(p.t, err)
	return string(text)
}

func tail(log string) string { return log[max(len(log)-3000, 0):] }
