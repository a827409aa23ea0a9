//go:build unix

package test

import (
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/keybeat/keybeat/internal/cluster/etcd"
)

// startLoneEtcd returns the endpoint of a member with a quota of 4 MiB, and a client.
func startLoneEtcd(t *testing.T) (string, *clientv3.Client) {
	endpoint, peer := "http://"+freeAddress(t), "http://"+freeAddress(t)
	start(t, "etcd", nil, "etcd", "--data-dir", filepath.Join(t.TempDir(), "data"), "--quota-backend-bytes", fmt.Sprint(4<<20), "--bcrypt-cost", "4",
		"--listen-client-urls", endpoint, "--advertise-client-urls", endpoint, "--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer, "--initial-cluster", "default="+peer)
	awaitOK(t, http.MethodGet, endpoint+"/health")
	client, err := etcd.Connect(clientv3.Config{Endpoints: []string{endpoint}})
	check(t, err)
	t.Cleanup(func() { _ = client.Close() })
	return endpoint, client
}

// fill puts another program's live data into etcd until it is full.
func fill(t *testing.T, client *clientv3.Client) {
	for i := 0; ; i++ {
		// Free pages count against the quota too, and a coordinator would reclaim them.
		_, err := client.Defragment(t.Context(), client.Endpoints()[0])
		check(t, err)
		_, err = client.Put(t.Context(), fmt.Sprint("/other/", i), strings.Repeat("x", 60<<10))
		if etcd.IsFull(err) {
			return
		}
		check(t, err)
	}
}

func TestJobsCanBeCollectedAndDeletedWhileEtcdIsFull(t *testing.T) {
	t.Parallel()
	endpoint, client := startLoneEtcd(t)
	a, store := newArchive(t, t.TempDir(), 2, 60), t.TempDir()
	s, other := newSite(t, "--store", store, "--etcd", endpoint), newSite(t, "--store", store, "--etcd", endpoint)
	both := strings.TrimPrefix(other.env[0], "KEYBEAT_COORDINATOR=")
	firstAlone := &site{t: t, env: slices.Clone(s.env)}
	s.env[0] += "," + both
	w := s.startWorker("w", store)
	first := s.submit(a.dir)
	s.ended(first, "done")
	second := s.submit(a.dir, "--name", "reuses the first")
	w.stop()
	underWay := s.submit(a.dir, "--fresh")

	fill(t, client)
	for _, probes := range []string{s.probes, other.probes} {
		await(t, "each coordinator to serve without a lease", func() error {
			metrics, err := request(http.MethodGet, "http://"+probes+"/metrics")
			return unless(strings.Contains(metrics, "\nkeybeat_etcd_full 1\n"), "it does not (%v)", err)
		})
		awaitOK(t, http.MethodGet, "http://"+probes+"/readyz")
	}
	s.refused([]string{"submit", a.dir}, "etcd is full", "keybeat delete")
	firstAlone.keybeat("delete", first)
	s.collect(second, a)
	other.keybeat("delete", second)
	if folders, _ := filepath.Glob(filepath.Join(store, "v1", "jobs", "*")); len(folders) != 1 || !strings.Contains(folders[0], underWay) {
		t.Errorf("the store holds %q", folders)
	}

	_, err := client.Delete(t.Context(), "/other/", clientv3.WithPrefix())
	check(t, err)
	w.start()
	s.collect(underWay, a) // with no etcdctl
}

func TestAUserWhoMayNotCompactIsTold(t *testing.T) {
	t.Parallel()
	endpoint, client := startLoneEtcd(t)
	must := func(_ any, err error) { t.Helper(); check(t, err) }
	for _, user := range []string{"root", "keybeat"} {
		must(client.UserAdd(t.Context(), user, "only-for-tests"))
		must(client.RoleAdd(t.Context(), user))
		must(client.UserGrantRole(t.Context(), user, user))
	}
	must(client.RoleGrantPermission(t.Context(), "keybeat", "/keybeat/", clientv3.GetPrefixRangeEnd("/keybeat/"), clientv3.PermissionType(clientv3.PermReadWrite)))
	must(client.AuthEnable(t.Context()))
	a, store := newArchive(t, t.TempDir(), 1, 60), t.TempDir()
	flags := []string{"--store", store, "--etcd", endpoint, "--etcd-user", "keybeat", "--etcd-password", "only-for-tests"}

	asked := newSite(t, append(flags, "--compact-every", "1m")...).coordinator
	if code := asked.wait(); code != 2 {
		t.Errorf("asked for what it cannot do, the coordinator exits with %d", code)
	}
	wantWords(t, asked.log(), "role root", "--auto-compaction-retention", "--compact-every 0")

	for _, warns := range []bool{true, false} {
		s := newSite(t, append(flags, map[bool][]string{false: {"--compact-every", "0"}}[warns]...)...)
		await(t, "the leader to know its rights", func() error {
			metrics, err := request(http.MethodGet, "http://"+s.probes+"/metrics")
			return unless(strings.Contains(metrics, "\nkeybeat_etcd_quota_bytes 4.19") && strings.Contains(metrics, "\nkeybeat_etcd_compaction_denied 1\n") == warns, "it does not (%v)", err)
		})
		told, err := command(t.Context(), t, s.env, "keybeat", "submit", a.dir).CombinedOutput()
		if check(t, err); strings.Contains(string(told), "may not compact") != warns || strings.Contains(s.coordinator.log(), "level=ERROR") != warns {
			t.Errorf("submit says %s, and the log is\n%s", told, s.coordinator.log())
		}
		s.coordinator.stop()
	}
}
