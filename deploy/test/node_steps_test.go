//go:build linux && kubernetes

package test

import (
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/keybeat/keybeat/internal/cluster/client"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const (
	workerPods = "app.kubernetes.io/component=worker"
	// stall is longer than a job may pause for a step that is said not to stop
	// it. A change of leader in etcd and among the coordinators fits several times.
	stall = time.Minute
)

// meetEveryFault takes the job through what a cluster meets in its life.
func (j *pacedJob) meetEveryFault(lostMember string) {
	j.expectSettings()
	j.step("workers to 0 and back", func() {
		j.stopWorkers()
		if shards := j.underWay().Shards; shards.Running > 0 {
			j.Fatalf("there is no worker, and the shards are %v", shards)
		}
		j.kubectl("scale deployment/worker --replicas=1")
	})
	for _, workload := range []string{"deployment/worker", "deployment/coordinator", "statefulset/etcd"} {
		j.smoothStep("rolling restart of "+workload, func() { j.restart(workload) })
	}
	j.step("drain", j.drainWorkers)
	j.step("drain of a worker that crashes", j.drainCrashingWorker)
	j.smoothStep("lost volume of "+lostMember, func() { j.loseVolume(lostMember) })

	old := j.credentials
	for _, step := range []string{"trust", "switch", "drop"} {
		j.smoothStep("renewal, "+step, func() { j.follow("Renew certificates and tokens", 0, "step="+step) })
		if step == "trust" {
			j.takeCredentials()
		}
	}
	expectRefusal(j.T, j.env, old)
}

// smoothStep is a step during which the job must not stall.
func (j *pacedJob) smoothStep(name string, do func()) {
	j.Helper()
	if pause := j.step(name, do); pause > stall {
		j.Errorf("%s stalled the job for %v", name, pause)
	}
}

// expectSettings checks that those of smallSite have reached the programs.
func (j *pacedJob) expectSettings() {
	for _, w := range query(j, (*client.Conn).Workers) {
		if w.Worker.Slots != 1 {
			j.Errorf("KEYBEAT_WORKERS is 1, and a worker is %v", w)
		}
	}
	for _, part := range []string{"worker", "coordinator"} {
		if log := j.kubectl("logs deployment/" + part); !strings.Contains(log, "level=INFO") {
			j.Errorf("KEYBEAT_LOG_FORMAT is text, and a %s logs %s", part, tail(log))
		}
	}
}

func (j *pacedJob) stopWorkers() {
	j.kubectl("scale deployment/worker --replicas=0")
	j.kubectl("wait pod --for=delete --timeout=3m --selector=" + workerPods)
	await(j, "the workers to leave", func() error {
		workers := query(j, (*client.Conn).Workers)
		return unless(len(workers) == 0, "they are %v", workers)
	})
}

func (j *pacedJob) restart(workloads string) {
	j.kubectl("rollout restart " + workloads)
	j.kubectl("rollout status " + workloads)
}

// drainWorkers gives no flag that would override a refusal. The other pods have
// no second node to go to, so for them it only asks whether kubectl would object.
func (j *pacedJob) drainWorkers() {
	j.kubectl("drain node --dry-run=client")
	if out := j.kubectl("drain node --timeout=2m --pod-selector=" + workerPods); !strings.Contains(out, "evicting pod keybeat/worker-") {
		j.Fatalf("no worker was evicted: %s", out)
	}
	j.kubectl("uncordon node")
}

func (j *pacedJob) drainCrashingWorker() {
	j.stopWorkers()
	j.kubectl("set env deployment/worker KEYBEAT_LOG_LEVEL=mistyped")
	j.kubectl("scale deployment/worker --replicas=1")
	j.kubectl("wait pod --for=create --timeout=3m --selector=" + workerPods)
	j.kubectl("wait pod --for=jsonpath='{.status.containerStatuses[0].lastState.terminated.exitCode}=2' --timeout=3m --selector=" + workerPods)
	j.kubectl("wait pdb/worker --for=jsonpath='{.status.disruptionsAllowed}=0' --timeout=3m")
	j.drainWorkers()
	j.kubectl("set env deployment/worker KEYBEAT_LOG_LEVEL-")
	j.kubectl("rollout status deployment/worker")
}

// etcdIDs returns the ids of the cluster and of its three voters, as a member knows them.
func (j *pacedJob) etcdIDs(member string) map[string]uint64 {
	var list struct {
		Header struct {
			ClusterID uint64 `json:"cluster_id"`
		}
		Members []struct {
			ID        uint64
			Name      string
			IsLearner bool
		}
	}
	check(j, json.Unmarshal([]byte(j.kubectl("exec "+member+" -- etcdctl member list --write-out=json")), &list))
	ids := map[string]uint64{"cluster": list.Header.ClusterID}
	for _, m := range list.Members {
		if ids[m.Name] = m.ID; m.IsLearner || len(list.Members) != len(etcdMembers) {
			j.Fatalf("the members are %+v", list.Members)
		}
	}
	return ids
}

func (j *pacedJob) loseVolume(member string) {
	before := j.etcdIDs(member)
	j.follow("Replace a volume", 0, "member="+member)
	after := j.etcdIDs(member)
	for name, id := range before {
		if (after[name] != id) != (name == member) {
			j.Errorf("%s alone should have a new id; they were %v, and are %v", member, before, after)
		}
	}
	j.follow("etcd", 0)
}

// backUpAndRestore shows the state's return by a job that is submitted in between.
func (j *pacedJob) backUpAndRestore() {
	j.follow("Back up", 0, "member=etcd-1")
	later := submit(j.T, j.env, newArchive(j.T, j.TempDir(), 1, 90).dir)
	j.advance()
	j.follow("Restore", 0)
	j.follow("Restore", 1)
	if jobs := query(j, (*client.Conn).Jobs); slices.ContainsFunc(jobs, func(job *pb.Job) bool { return job.Id == later }) {
		j.Errorf("a job from after the backup is there: %v", jobs)
	}
}
