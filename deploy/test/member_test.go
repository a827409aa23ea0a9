//go:build unix

package test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/client/v3/snapshot"
	"go.uber.org/zap"

	"github.com/keybeat/keybeat/internal/cluster/etcd"
	"github.com/keybeat/keybeat/internal/cluster/security"
)

func init() { programs["etcd-member"] = builder("etcd-member", "tools/servers", "./member") }

// A trio is the etcd pods of the manifests, as local processes.
type trio struct {
	kubelet
	// config is the coordinators'.
	config clientv3.Config
}

func startTrio(t *testing.T) trio {
	dir := install(t, "s3")
	pods := slices.DeleteFunc(render(t, dir).Pods, func(p pod) bool { return !slices.Contains(etcdMembers, p.Name) })
	e := trio{kubelet: startPods(t, pods)}
	var endpoints []string
	for _, name := range etcdMembers {
		endpoints = append(endpoints, "https://"+e.addresses[podPort{name, 2379}])
	}
	files := filepath.Join(dir, "secrets", "files")
	link := security.Etcd{TLSFiles: security.TLSFiles{CA: files + "/etcd-ca.crt", Cert: files + "/etcd-client.crt", Key: files + "/etcd-client.key"}}
	var err error
	e.config, err = link.Config(endpoints, false)
	check(t, err)
	return e
}

func (e trio) volume(member string) string { return filepath.Join(e.volumes, member+"-data") }

func (e trio) kill(members ...string) {
	for _, name := range members {
		e.processes[name].signal(syscall.SIGKILL)
		e.processes[name].wait()
	}
}

// wipe starts members that were killed, on empty volumes.
func (e trio) wipe(members ...string) {
	for _, name := range members {
		check(e.t, os.RemoveAll(filepath.Join(e.volume(name), "data")))
		e.processes[name].start()
	}
}

// call repeats a call until it succeeds.
func (e trio) call(what string, call func(context.Context, *clientv3.Client) error) {
	e.t.Helper()
	await(e.t, what, func() error {
		client, err := etcd.Connect(e.config)
		if err != nil {
			return err
		}
		defer client.Close()
		ctx, cancel := context.WithTimeout(e.t.Context(), 2*time.Second)
		defer cancel()
		return call(ctx, client)
	})
}

func (e trio) put(value string) {
	e.t.Helper()
	e.call("a write", func(ctx context.Context, c *clientv3.Client) error {
		_, err := c.Put(ctx, "key", value)
		return err
	})
}

// awaitWhole waits for three voters, expects the value, and returns their ids.
func (e trio) awaitWhole(value string) map[string]uint64 {
	e.t.Helper()
	for _, name := range etcdMembers {
		awaitOK(e.t, "GET", "http://"+e.addresses[podPort{name, 2381}]+"/readyz")
	}
	ids := map[string]uint64{}
	e.call("a read", func(ctx context.Context, c *clientv3.Client) error {
		list, listErr := c.MemberList(ctx)
		got, getErr := c.Get(ctx, "key")
		if err := errors.Join(listErr, getErr); err != nil {
			return err
		}
		if len(list.Members) != 3 || len(got.Kvs) != 1 || string(got.Kvs[0].Value) != value {
			e.t.Fatalf("the members are %v, and hold %v; want %q", list.Members, got.Kvs, value)
		}
		for _, m := range list.Members {
			if m.IsLearner { // it passes /readyz until it has caught up
				return errors.New(m.Name + " has no vote yet")
			}
			ids[m.Name] = m.ID
		}
		return nil
	})
	return ids
}

// expectWait does something, and then expects the member to log why it waits, and to have no data.
func (e trio) expectWait(member, why string, do func()) {
	e.t.Helper()
	before := len(e.processes[member].log())
	do()
	await(e.t, member+" to say "+why, func() error {
		if _, err := os.Stat(filepath.Join(e.volume(member), "data")); err == nil {
			e.t.Fatalf("%s has started etcd", member)
		}
		return unless(strings.Contains(e.processes[member].log()[before:], why), "it has not")
	})
	awaitOK(e.t, "GET", "http://"+e.addresses[podPort{member, 2381}]+"/livez")
}

func TestEtcdMembersThatLoseTheirData(t *testing.T) {
	t.Parallel()
	e := startTrio(t)
	e.put("founded")
	e.awaitWhole("founded")
	e.put("first") // a member's log shows that the last promotion is committed only with the next entry
	before := e.awaitWhole("first")

	t.Log("The founder loses its data while the others are down. It waits, and then joins as another.")
	e.kill(etcdMembers...)
	e.expectWait("etcd-0", "another member may have data", func() { e.wipe("etcd-0") })
	e.processes["etcd-1"].start()
	e.processes["etcd-2"].start()
	if after := e.awaitWhole("first"); after["etcd-0"] == before["etcd-0"] || after["etcd-1"] != before["etcd-1"] {
		t.Errorf("the ids were %v, and are %v", before, after)
	}

	t.Log("A snapshot is not restored over a cluster that runs.")
	restore := filepath.Join(e.volume("etcd-0"), "restore.db")
	save := func() {
		last := e.config
		last.Endpoints = last.Endpoints[2:]
		_, err := snapshot.SaveWithVersion(t.Context(), zap.NewNop(), last, restore)
		check(t, err)
	}
	save()
	e.put("second")
	e.kill("etcd-0")
	e.processes["etcd-0"].start()
	e.awaitWhole("second")
	if _, err := os.Stat(restore); err == nil {
		t.Error("the snapshot is left for some later start")
	}

	t.Log("Two lose their data. They would be a majority, and form no cluster.")
	e.kill("etcd-0", "etcd-1")
	e.expectWait("etcd-0", "have no quorum", func() {
		e.expectWait("etcd-1", "have no quorum", func() { e.wipe("etcd-0", "etcd-1") })
	})

	t.Log("A snapshot of the third brings all back.")
	save()
	e.kill(etcdMembers...)
	e.wipe(etcdMembers...)
	e.awaitWhole("second")
}
