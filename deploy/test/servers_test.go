//go:build unix

package test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// s3Keys are what the tests' S3 server asks for.
var s3Keys = []string{"AWS_ACCESS_KEY_ID=keybeat", "AWS_SECRET_ACCESS_KEY=only-for-tests"}

// s3Settings ends an s3:// URL, and leads it to a test's own server.
func s3Settings(address string) string {
	return "?region=us-east-1&use_path_style=true&endpoint=http://" + address
}

// An s3Server is the Versity gateway, with one bucket: keybeat.
type s3Server struct {
	*process
	address string
	// bucket is the folder whose files are the objects.
	bucket string
}

func startS3(t testing.TB, flags ...string) s3Server {
	t.Helper()
	address, dir := freeAddress(t), t.TempDir()
	p := start(t, "s3", s3Keys, append(append([]string{"s3", "-listen", address, "-dir", dir}, flags...), "keybeat")...)
	awaitOK(t, "GET", "http://"+address+"/health")
	return s3Server{p, address, filepath.Join(dir, "buckets", "keybeat")}
}

func (s s3Server) url(prefix string) string { return "s3://keybeat/" + prefix + s3Settings(s.address) }

var (
	etcdMembers  = []string{"etcd-0", "etcd-1", "etcd-2"}
	coordinators = []string{"coordinator-0", "coordinator-1"}
)

// startEtcd starts a cluster of three, and returns them with their endpoints.
func startEtcd(t testing.TB) (members map[string]*process, endpoints []string) {
	t.Helper()
	var peers, initial []string
	for i, name := range etcdMembers {
		endpoints, peers = append(endpoints, "http://"+freeAddress(t)), append(peers, "http://"+freeAddress(t))
		initial = append(initial, fmt.Sprintf("%s=%s", name, peers[i]))
	}
	members = map[string]*process{}
	for i, name := range etcdMembers {
		members[name] = start(t, name, nil, "etcd", "--name", name, "--data-dir", filepath.Join(t.TempDir(), "data"),
			"--listen-client-urls", endpoints[i], "--advertise-client-urls", endpoints[i],
			"--listen-peer-urls", peers[i], "--initial-advertise-peer-urls", peers[i], "--initial-cluster", strings.Join(initial, ","))
	}
	return members, endpoints
}
