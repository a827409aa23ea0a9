//go:build unix

package test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func TestFaultsInProcesses(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"coordinator", "worker"} {
		program(t, name) // no build in the middle of the trial
	}
	secrets, s3 := filepath.Join(t.TempDir(), "secrets"), startS3(t, "-ration", "0")
	run(t, nil, "keybeat", "secrets", secrets)
	nodes, endpoints := startEtcd(t)
	nodes["s3"] = s3.process
	f := &processes{t: t, nodes: nodes, links: map[string][]*link{}, secrets: secrets, env: append([]string{"KEYBEAT_STORE=" + s3.url("store")}, s3Keys...)}
	for _, name := range coordinators {
		address := freeAddress(t)
		f.addresses = append(f.addresses, address)
		nodes[name] = start(t, name, slices.Concat(f.env, trialSettings), "coordinator", "--listen", address, "--etcd", strings.Join(endpoints, ","),
			"--tls-cert", filepath.Join(secrets, "coordinator.crt"), "--tls-key", filepath.Join(secrets, "coordinator.key"),
			"--submitter-token-file", filepath.Join(secrets, "submitter.token"), "--worker-token-file", filepath.Join(secrets, "worker.token"))
	}
	runTrial(t, f, secrets, s3.address, f.addresses)
}

// processes is a fleet on this machine. A worker that is cut off from the
// coordinators still reaches the store, and so goes on with a task that it has lost.
type processes struct {
	t              *testing.T
	secrets        string
	env, addresses []string
	nodes          map[string]*process
	links          map[string][]*link
	working        []string
}

func (f *processes) kill(node string) {
	f.nodes[node].signal(syscall.SIGKILL)
	f.nodes[node].wait()
}

func (f *processes) restart(node string)    { f.nodes[node].start() }
func (f *processes) pause(node string)      { f.nodes[node].signal(syscall.SIGSTOP) }
func (f *processes) resume(node string)     { f.nodes[node].signal(syscall.SIGCONT) }
func (f *processes) workers() []string      { return slices.Clone(f.working) }
func (f *processes) log(node string) string { return f.nodes[node].log() }

func (f *processes) cut(node string) {
	for _, l := range f.links[node] {
		l.cut.Lock()
	}
}

func (f *processes) mend(node string) {
	for _, l := range f.links[node] {
		l.cut.Unlock()
	}
}

func (f *processes) scale(workers int) {
	for ; len(f.working) > workers; f.working = f.working[1:] {
		f.nodes[f.working[0]].stop()
	}
	for len(f.working) < workers {
		node := fmt.Sprint("worker", len(f.links))
		var addresses []string
		for _, to := range f.addresses {
			l := newLink(f.t, to)
			f.links[node], addresses = append(f.links[node], l), append(addresses, l.Addr().String())
		}
		f.nodes[node] = start(f.t, node, f.env, "worker", "--name", node+"-1", "--workers", "1", "--coordinator", strings.Join(addresses, ","),
			"--tls-ca", filepath.Join(f.secrets, "ca.crt"), "--token-file", filepath.Join(f.secrets, "worker.token"))
		f.working = append(f.working, node)
	}
}
