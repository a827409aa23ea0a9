//go:build linux

package test

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/security"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/cluster/worker"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// The load on the control plane, and its targets.
const (
	idleWorkers       = 200
	minTasksPerSecond = 500
	maxCoordinatorMiB = 500
	// maxGrowth leaves room for noise. A cost in proportion to the job would grow tenfold.
	maxGrowth = 1.25
	// minShareOfRelease is of the task rate of the last of releases, in the same run.
	minShareOfRelease = 0.8
	// rounds is how often each is measured. The median counts.
	rounds = 3
)

// BenchmarkControlPlane times the coordinator program, with three etcd members
// and with its own, while real workers in this process skip the computing.
func BenchmarkControlPlane(b *testing.B) {
	earlier := releases(b)
	peer := filepath.Join(earlier[len(earlier)-1], "coordinator")
	for _, etcd := range []string{"external", "embedded"} {
		var cpu []float64
		for _, records := range []int{1000, 10000} {
			b.Run(fmt.Sprintf("etcd=%s/records=%d", etcd, records), func(b *testing.B) {
				var ours, theirs []figures
				for range rounds {
					theirs = append(theirs, measureControlPlane(b, peer, etcd == "external", records))
					ours = append(ours, measureControlPlane(b, "coordinator", etcd == "external", records))
				}
				f := median(ours)
				share := f.tasksPerSecond / median(theirs).tasksPerSecond
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(f.tasksPerSecond, "tasks/s")
				b.ReportMetric(share, "of-release")
				b.ReportMetric(f.peakMiB, "peak-MiB")
				b.ReportMetric(f.coordinatorMicroseconds, "coordinator-µs/task")
				b.ReportMetric(f.etcdMicroseconds, "etcd-µs/task")
				if f.tasksPerSecond < minTasksPerSecond || share < minShareOfRelease || f.peakMiB >= maxCoordinatorMiB {
					b.Errorf("a target is missed: %+v, at %.2f of the release's rate", f, share)
				}
				cpu = append(cpu, f.coordinatorMicroseconds+f.etcdMicroseconds)
			})
		}
		if len(cpu) == 2 && cpu[1] > maxGrowth*cpu[0] {
			b.Errorf("with %s etcd, the CPU time of a task grows from %.0f to %.0f µs", etcd, cpu[0], cpu[1])
		}
	}
}

func median(all []figures) figures {
	slices.SortFunc(all, func(a, b figures) int { return cmp.Compare(a.tasksPerSecond, b.tasksPerSecond) })
	return all[len(all)/2]
}

// figures cover a job from the call that submits it to its end.
type figures struct{ tasksPerSecond, peakMiB, coordinatorMicroseconds, etcdMicroseconds float64 }

// A controlPlane is a coordinator and its etcd.
type controlPlane struct {
	*process
	config         client.Config
	probes, folder string
	endpoints      []string
	stop           func()
}

func startControlPlane(b *testing.B, program string, external bool) controlPlane {
	address, c := freeAddress(b), controlPlane{probes: freeAddress(b), folder: b.TempDir()}
	state, members := []string{"--data", b.TempDir()}, map[string]*process{}
	if external {
		members, c.endpoints = startEtcd(b)
		state = []string{"--etcd", strings.Join(c.endpoints, ",")}
	}
	c.process = start(b, "coordinator", nil, append([]string{program, "--listen", address, "--http-listen", c.probes, "--store", c.folder}, state...)...)
	plain, err := security.Client{}.Options([]string{address})
	check(b, err)
	c.config = client.Config{Addresses: []string{address}, Options: plain}
	c.stop = func() {
		for _, p := range append(slices.Collect(maps.Values(members)), c.process) {
			p.signal(syscall.SIGKILL)
		}
	}
	return c
}

func (p *process) peakMiB() float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	check(p.t, err)
	return number(p.t, "VmHWM:", string(status)) / 1024
}

func measureControlPlane(b *testing.B, program string, external bool, records int) figures {
	c := startControlPlane(b, program, external)
	defer c.stop()
	conn := client.Dial(c.config)
	defer conn.Close()
	defer startWorkers(b, c.config, c.folder, idleWorkers, skip)()
	await(b, "the workers to join", func() error {
		joined, err := conn.Workers(b.Context())
		return unless(len(joined) == idleWorkers, "%d have: %v", len(joined), err)
	})

	submission := client.Submission{Options: pipeline.Defaults()}
	for i := range records {
		name := fmt.Sprintf("site-%02d/patient-%06d", i%50, i)
		submission.Inputs = append(submission.Inputs, &pb.Input{Name: name, Path: name + ".hea"})
	}
	coordinatorCPU, etcdCPU, began := cpuSeconds(b, "http://"+c.probes), cpuSeconds(b, c.endpoints...), time.Now()
	submitted, err := conn.Submit(b.Context(), submission)
	check(b, err)
	job := awaitDone(b, conn, submitted.Job.Id)
	seconds, tasks := time.Since(began).Seconds(), float64(job.Shards.Done)
	return figures{
		tasksPerSecond: tasks / seconds, peakMiB: c.peakMiB(),
		coordinatorMicroseconds: (cpuSeconds(b, "http://"+c.probes) - coordinatorCPU) * 1e6 / tasks,
		etcdMicroseconds:        (cpuSeconds(b, c.endpoints...) - etcdCPU) * 1e6 / tasks,
	}
}

func awaitDone(b *testing.B, conn *client.Conn, id string) (job *pb.Job) {
	check(b, conn.Watch(b.Context(), id, func(now *pb.Job, _ []*pb.Record) error {
		job = now
		return nil
	}))
	if job.State != pb.State_STATE_DONE {
		b.Fatalf("the job is %v", job)
	}
	return job
}

// skip cuts a record into eight tasks, and computes nothing.
func skip(_ context.Context, t task.Task, _ task.Objects) (plan task.Plan, _ error) {
	if t.Stage == task.Prepare {
		plan = task.Plan{Sweep: 4, Masters: 2}
	}
	return plan, nil
}

// startWorkers gives each worker a connection and a lease of its own.
func startWorkers(b *testing.B, config client.Config, address string, count int, execute task.Executor) (stop func()) {
	objects, err := store.Open(b.Context(), address)
	check(b, err)
	scratch := b.TempDir()
	ctx, cancel := context.WithCancel(b.Context())
	var workers sync.WaitGroup
	for i := range count {
		workers.Go(func() {
			conn := client.Dial(config)
			defer conn.Close()
			if err := worker.New(worker.Config{Conn: conn, Store: objects, Name: fmt.Sprint("idle-", i), Slots: 1, Execute: execute, Scratch: scratch}).Run(ctx); err != nil {
				b.Error(err)
			}
		})
	}
	return func() {
		cancel()
		workers.Wait()
		check(b, objects.Close())
	}
}

// cpuSeconds adds up what the servers' metrics say that they have used.
func cpuSeconds(b *testing.B, servers ...string) (sum float64) {
	for _, server := range servers {
		metrics, err := request("GET", server+"/metrics")
		check(b, err)
		sum += number(b, "process_cpu_seconds_total", metrics)
	}
	return sum
}

// number returns what follows the label at the start of a line.
func number(b testing.TB, label, text string) float64 {
	match := regexp.MustCompile(`(?m)^` + label + `\s+(\S+)`).FindStringSubmatch(text)
	if match == nil {
		b.Fatalf("no line starts with %s", label)
	}
	value, err := strconv.ParseFloat(match[1], 64)
	check(b, err)
	return value
}
