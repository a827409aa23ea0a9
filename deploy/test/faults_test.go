//go:build unix

package test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
)

// A fault harms the fleet, shows that the harm was felt and that the job goes
// on, and then repairs it.
type fault struct {
	name string
	do   func(*trial)
}

func plan(random *rand.Rand) []fault {
	faults := []fault{
		{"kill two workers", func(r *trial) { r.loseWorkers(2, r.kill, r.restart) }},
		{"pause a worker past its lease", func(r *trial) { r.loseWorkers(1, r.pause, r.resume) }},
		{"partition a worker", func(r *trial) { r.loseWorkers(1, r.cut, r.mend) }},
		{"kill the leader", func(r *trial) { r.loseLeader(r.kill, r.restart) }},
		{"pause the leader past its lease", func(r *trial) { r.loseLeader(r.pause, r.resume) }},
		{"kill the etcd member that leads", (*trial).loseEtcdMember},
		{"kill two etcd members", (*trial).loseQuorum},
		{"stop the store", (*trial).loseStore},
	}
	random.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	return slices.Concat([]fault{scaleTo(1), scaleTo(4)}, faults, []fault{scaleTo(0), scaleTo(2)})
}

func scaleTo(n int) fault {
	return fault{fmt.Sprint("scale to ", n), func(r *trial) {
		left := r.expectLog(`msg="worker left"`, coordinators...)
		r.scale(n)
		nodes := r.workers()
		if len(nodes) != n {
			r.Fatalf("the workers are %v", nodes)
		}
		r.awaitBusy(nodes)
		if n > 0 {
			r.advance()
			return
		}
		left() // and not merely lost
		if shards := r.status().Shards; shards.Running > 0 {
			r.Fatalf("there is no worker, and the shards are %v", shards)
		}
	}}
}

// loseWorkers harms n workers in the middle of their tasks. They come back only
// when those tasks have been taken from them and the others have worked on.
func (r *trial) loseWorkers(n int, harm, repair func(node string)) {
	nodes := r.workers()
	r.random.Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
	var tasksTaken []func()
	for _, node := range nodes[:n] {
		tasksTaken = append(tasksTaken, r.expectLog(`worker=`+node+`-1 outcome=failed`, coordinators...))
	}
	r.awaitBusy(nodes)
	for _, node := range nodes[:n] {
		harm(node)
	}
	r.awaitBusy(nodes[n:])
	for _, wait := range tasksTaken {
		wait()
	}
	r.advance()
	for _, node := range nodes[:n] {
		repair(node)
	}
	r.awaitBusy(nodes)
}

// stir lets a few writes through, so that the next fault meets commits on their way.
func (r *trial) stir() {
	r.awaitBusy(r.workers())
	r.ration(2 + r.random.IntN(4))
}

func (r *trial) loseLeader(harm, repair func(node string)) {
	r.stir()
	leader := coordinators[r.leader]
	harm(leader)
	r.advance()
	if coordinators[r.leader] == leader {
		r.Fatalf("%s still answers", leader)
	}
	repair(leader)
	r.advance()
}

var wonTerm = regexp.MustCompile(`became leader at term (\d+)`)

// etcdLeader returns the member that has won the latest election.
func (r *trial) etcdLeader() (leader string) {
	latest := 0
	for _, member := range etcdMembers {
		for _, match := range wonTerm.FindAllStringSubmatch(r.log(member), -1) {
			if term, _ := strconv.Atoi(match[1]); term > latest { // the pattern has only digits
				leader, latest = member, term
			}
		}
	}
	return leader
}

func (r *trial) loseEtcdMember() {
	member := r.etcdLeader()
	r.stir()
	r.kill(member)
	r.advance()
	await(r, "another member to lead", func() error { return unless(r.etcdLeader() != member, "%s won last", member) })
	r.restartEtcd(member)
}

func (r *trial) loseQuorum() {
	spared := r.random.IntN(len(etcdMembers))
	members := slices.Delete(slices.Clone(etcdMembers), spared, spared+1)
	// The standby notices only when its lease is up, so the outage is longer than that.
	const noticed = "not leading|waiting for etcd"
	first, second := r.expectLog(noticed, coordinators[0]), r.expectLog(noticed, coordinators[1])
	r.stir()
	for _, member := range members {
		r.kill(member)
	}
	first()
	second()
	r.restartEtcd(members...)
	r.advance()
}

// restartEtcd returns when the members serve, so that the next fault finds all three.
func (r *trial) restartEtcd(members ...string) {
	var serving []func()
	for _, member := range members {
		serving = append(serving, r.expectLog("ready to serve client requests", member))
		r.restart(member)
	}
	for _, wait := range serving {
		wait()
	}
}

func (r *trial) loseStore() {
	missed := r.expectLog("it cannot use the store", r.workers()...)
	r.stir()
	r.kill("s3")
	missed()
	r.restart("s3")
	r.advance()
}
