//go:build linux

package test

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"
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
)

// BenchmarkControlPlane times the coordinator program, with three etcd members
// and with its own, while real workers in this process skip the computing.
func BenchmarkControlPlane(b *testing.B) {
	for _, etcd := range []string{"external", "embedded"} {
		var cpu []float64
		for _, records := range []int{1000, 10000} {
			b.Run(fmt.Sprintf("etcd=%s/records=%d", etcd, records), func(b *testing.B) {
				var f figures
				for b.Loop() {
					f = measureControlPlane(b, etcd == "external", records)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(f.tasksPerSecond, "tasks/s")
				b.ReportMetric(f.peakMiB, "peak-MiB")
				b.ReportMetric(f.coordinatorMicroseconds, "coordinator-µs/task")
				b.ReportMetric(f.etcdMicroseconds, "etcd-µs/task")
				if f.tasksPerSecond < minTasksPerSecond || f.peakMiB >= maxCoordinatorMiB {
					b.Errorf("a target is missed: %+v", f)
				}
				cpu = append(cpu, f.coordinatorMicroseconds+f.etcdMicroseconds)
			})
		}
		if len(cpu) == 2 && cpu[1] > maxGrowth*cpu[0] {
			b.Errorf("with %s etcd, the CPU time of a task grows from %.0f to %.0f µs", etcd, cpu[0], cpu[1])
		}
	}
}

// figures cover a job from the call that submits it to its end.
type figures struct{ tasksPerSecond, peakMiB, coordinatorMicroseconds, etcdMicroseconds float64 }

func measureControlPlane(b *testing.B, external bool, records int) figures {
	address, probes, folder := freeAddress(b), freeAddress(b), b.TempDir()
	state := []string{"--data", b.TempDir()}
	var endpoints []string
	if external {
		_, endpoints = startEtcd(b)
		state = []string{"--etcd", strings.Join(endpoints, ",")}
	}
	coordinator := start(b, "coordinator", nil, append([]string{"coordinator", "--listen", address, "--http-listen", probes, "--store", folder}, state...)...)
	plain, err := security.Client{}.Options([]string{address})
	check(b, err)
	config := client.Config{Addresses: []string{address}, Options: plain}
	conn := client.Dial(config)
	defer conn.Close()
	defer startIdleWorkers(b, config, folder)()
	await(b, "the workers to join", func() error {
		joined, err := conn.Workers(b.Context())
		return unless(len(joined) == idleWorkers, "%d have: %v", len(joined), err)
	})

	submission := client.Submission{Options: pipeline.Defaults()}
	for i := range records {
		name := fmt.Sprintf("site-%02d/patient-%06d", i%50, i)
		submission.Inputs = append(submission.Inputs, &pb.Input{Name: name, Path: name + ".hea"})
	}
	coordinatorCPU, etcdCPU, began := cpuSeconds(b, "http://"+probes), cpuSeconds(b, endpoints...), time.Now()
	submitted, err := conn.Submit(b.Context(), submission)
	check(b, err)
	var job *pb.Job
	check(b, conn.Watch(b.Context(), submitted.Job.Id, func(now *pb.Job, _ []*pb.Record) error {
		job = now
		return nil
	}))
	seconds, tasks := time.Since(began).Seconds(), float64(job.Shards.Done)
	if int(job.Records.Done) != records {
		b.Fatalf("the job is %v", job)
	}
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", coordinator.cmd.Process.Pid))
	check(b, err)
	return figures{
		tasksPerSecond: tasks / seconds, peakMiB: number(b, "VmHWM:", string(status)) / 1024,
		coordinatorMicroseconds: (cpuSeconds(b, "http://"+probes) - coordinatorCPU) * 1e6 / tasks,
		etcdMicroseconds:        (cpuSeconds(b, endpoints...) - etcdCPU) * 1e6 / tasks,
	}
}

// startIdleWorkers gives each worker a connection and a lease of its own. They
// cut a record into eight tasks, and compute nothing.
func startIdleWorkers(b *testing.B, config client.Config, folder string) (stop func()) {
	objects, err := store.Open(b.Context(), folder)
	check(b, err)
	skip := func(_ context.Context, t task.Task, _ task.Objects) (plan task.Plan, _ error) {
		if t.Stage == task.Prepare {
			plan = task.Plan{Sweep: 4, Masters: 2}
		}
		return plan, nil
	}
	ctx, cancel := context.WithCancel(b.Context())
	var workers sync.WaitGroup
	for i := range idleWorkers {
		workers.Go(func() {
			conn := client.Dial(config)
			defer conn.Close()
			if err := worker.New(worker.Config{Conn: conn, Store: objects, Name: fmt.Sprint("idle-", i), Slots: 1, Execute: skip}).Run(ctx); err != nil {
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
func number(b *testing.B, label, text string) float64 {
	match := regexp.MustCompile(`(?m)^` + label + `\s+(\S+)`).FindStringSubmatch(text)
	if match == nil {
		b.Fatalf("no line starts with %s", label)
	}
	value, err := strconv.ParseFloat(match[1], 64)
	check(b, err)
	return value
}
