//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"syscall"
	"time"
)

// A cost is what a process used, from its start to its exit.
type cost struct{ wallSeconds, cpuSeconds, peakMiB float64 }

type process struct {
	*exec.Cmd
	started        time.Time
	stdout, stderr bytes.Buffer
}

func start(args ...string) (*process, error) {
	// Linux starts a child's peak memory at its parent's, so lower and reset ours.
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		return nil, err
	}
	p := &process{Cmd: exec.Command(args[0], args[1:]...), started: time.Now()}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	p.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return p, p.Start()
}

func (p *process) wait() (cost, error) {
	if err := p.Wait(); err != nil {
		return cost{}, fmt.Errorf("%v: %w\n%s", p, err, &p.stderr)
	}
	state := p.ProcessState
	peakKiB := state.SysUsage().(*syscall.Rusage).Maxrss
	return cost{time.Since(p.started).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), float64(peakKiB) / 1024}, nil
}

// stop ends a server as an operator would.
func (p *process) stop() (cost, error) {
	if err := p.Process.Signal(syscall.SIGTERM); err != nil {
		return cost{}, err
	}
	return p.wait()
}

// measure runs a command to its end and returns what it printed.
func measure(args ...string) (cost, string, error) {
	p, err := start(args...)
	if err != nil {
		return cost{}, "", err
	}
	c, err := p.wait()
	return c, p.stdout.String(), err
}
