//go:build unix

package test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/security"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A fleet is three etcd members, two coordinators, an S3 server that starts with
// a ration of 0, and workers with one slot each. Its methods take a node: "s3",
// one of etcdMembers or coordinators, or one that workers has returned.
type fleet interface {
	kill(node string)
	restart(node string)
	pause(node string)
	resume(node string)
	// cut takes a worker off the network, and mend puts it back.
	cut(node string)
	mend(node string)
	// scale starts workers or stops them with SIGTERM.
	scale(workers int)
	// workers returns their nodes. A worker's name is its node and "-1", as that of a container's first process is.
	workers() []string
	log(node string) string
}

// trialSettings are the coordinators' variables. Each fault may cost a task an
// attempt, and so may a busy machine.
var trialSettings = []string{"KEYBEAT_LEASE_TTL=3s", "KEYBEAT_ATTEMPTS=50", "KEYBEAT_BACKOFF=10ms", "KEYBEAT_SHARD_FRAMES=1"}

// A trial is one job on a fleet. The job moves only as the trial hands out
// writes to the store, so each fault falls within it on any machine.
type trial struct {
	*testing.T
	fleet
	s3Address string
	random    *rand.Rand
	conns     []*client.Conn // to each coordinator
	leader    int
	job       string
}

// runTrial does all the faults, in the order that KEYBEAT_TEST_SEED gives.
// secrets is the folder of the cluster's credentials.
func runTrial(t *testing.T, f fleet, secrets, s3Address string, addresses []string) {
	seed := uint64(1)
	if text := os.Getenv("KEYBEAT_TEST_SEED"); text != "" {
		var err error
		seed, err = strconv.ParseUint(text, 10, 64)
		check(t, err)
	}
	r := &trial{T: t, fleet: f, s3Address: s3Address, random: rand.New(rand.NewPCG(seed, 0))}
	submitter := security.Client{TLSFiles: security.TLSFiles{CA: filepath.Join(secrets, "ca.crt")}, Token: security.Secret{File: filepath.Join(secrets, "submitter.token")}}
	dialOptions, err := submitter.Options(addresses)
	check(t, err)
	for _, address := range addresses {
		conn := client.Dial(client.Config{Addresses: []string{address}, Options: dialOptions, Patience: time.Nanosecond})
		defer conn.Close()
		r.conns = append(r.conns, conn)
	}

	a, env := newArchive(t, t.TempDir(), 12, 600), submitterEnv(secrets, strings.Join(addresses, ","))
	r.job = submit(t, env, a.dir)
	out := filepath.Join(t.TempDir(), "collected")
	collector := start(t, "collect", env, "keybeat", "collect", r.job, "--wait", "--out", out) // it meets every fault too

	for _, f := range plan(r.random) {
		before, began := r.underWay(), time.Now()
		f.do(r)
		t.Logf("seed %d: %s: shards done %d to %d, in %.1f s", seed, f.name, before.Shards.Done, r.underWay().Shards.Done, time.Since(began).Seconds())
	}

	r.ration(-1)
	if code := collector.wait(); code != 0 {
		t.Fatalf("collect exits with %d", code)
	}
	a.compare(t, out)
	job := r.status()
	t.Logf("%d records, %d shards, %d attempts", job.Records.Done, job.Shards.Done, job.Attempts)
}

// ask puts a question to whichever coordinator leads.
func ask[T any](r *trial, question func(*client.Conn, context.Context) (T, error)) (answer T) {
	r.Helper()
	await(r, "a leader", func() (err error) {
		ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
		defer cancel()
		if answer, err = question(r.conns[r.leader], ctx); err != nil {
			r.leader = (r.leader + 1) % len(r.conns)
		}
		return err
	})
	return answer
}

func (r *trial) status() *pb.Job {
	r.Helper()
	return ask(r, func(c *client.Conn, ctx context.Context) (*pb.Job, error) { return c.Job(ctx, r.job) })
}

// underWay is status for a job that must have work left and no failure.
func (r *trial) underWay() *pb.Job {
	r.Helper()
	job := r.status()
	if job.State != pb.State_STATE_RUNNING || job.Records.Failed > 0 {
		r.Fatalf("the job should be running, and is %v", job)
	}
	return job
}

// ration sets how many more objects the workers may write; -1 is any number.
func (r *trial) ration(writes int) {
	r.Helper()
	awaitOK(r, "POST", fmt.Sprintf("http://%s/ration?writes=%d", r.s3Address, writes))
}

// advance lets the job go on until a few more shards are done.
func (r *trial) advance() {
	r.Helper()
	goal := r.underWay().Shards.Done + 3 + r.random.Uint32N(3)
	await(r, "the job to go on", func() error {
		done := r.underWay().Shards.Done
		if done < goal {
			r.ration(1)
		}
		return unless(done >= goal, "%d shards are done, not %d", done, goal)
	})
	r.ration(0)
}

// awaitBusy waits until the nodes, and no others, are workers that hold a task.
func (r *trial) awaitBusy(nodes []string) {
	r.Helper()
	await(r, fmt.Sprint("tasks at just ", nodes), func() error {
		workers := ask(r, (*client.Conn).Workers)
		busy := 0
		for _, node := range nodes {
			if slices.ContainsFunc(workers, func(w *pb.WorkerStatus) bool { return w.Worker.Name == node+"-1" && w.Running == 1 }) {
				busy++
			}
		}
		return unless(busy == len(nodes) && len(workers) == busy, "the workers are %v", workers)
	})
}

// expectLog returns what waits until the nodes have logged a pattern once more than by now.
func (r *trial) expectLog(pattern string, nodes ...string) (wait func()) {
	count := func() (n int) {
		for _, node := range nodes {
			n += len(regexp.MustCompile(pattern).FindAllString(r.log(node), -1))
		}
		return n
	}
	before := count()
	return func() {
		r.Helper()
		await(r, fmt.Sprintf("%v to log %q", nodes, pattern), func() error { return unless(count() > before, "they have not") })
	}
}
