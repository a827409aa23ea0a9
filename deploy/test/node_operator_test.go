//go:build linux && kubernetes

package test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// A site is an operator's checkout, and the cluster that tools/kubernetes/with-cluster.sh has started.
type site struct {
	*testing.T
	dir   string
	began time.Time
}

func newSite(t *testing.T) site {
	if os.Getenv("NODE_IP") == "" {
		t.Skip("only 'make test-kubernetes' starts the cluster for this")
	}
	for _, name := range []string{"keybeat", "s3"} { // no Go here, and this keybeat is the image's
		programs[name] = func() (string, error) { return exec.LookPath(name) }
	}
	s := site{t, t.TempDir(), time.Now()}
	s.expectNoWayOut()
	t.Cleanup(func() {
		if t.Failed() {
			out, _ := s.try(`set +e; kubectl -n keybeat get pods,pvc,pdb,hpa; kubectl -n keybeat get events --sort-by=.lastTimestamp | tail -n 30
				kubectl -n keybeat logs --selector=app.kubernetes.io/name=keybeat --prefix --tail=8 | cut -c-300`)
			t.Log(out)
		}
	})
	return s
}

// expectNoWayOut reads the interfaces and routes, and sends nothing.
func (s site) expectNoWayOut() {
	if links := s.sh(`ip -brief link | cut -d' ' -f1 | sort | xargs`); links != "lo node@nowhere nowhere@node" {
		s.Fatalf("the interfaces should be loopback and both ends of one link, and are %s", links)
	}
	if routes := s.sh(`ip route show table all`); strings.Contains(routes, "default") || strings.Contains(routes, " via ") {
		s.Fatalf("there is a route out:\n%s", routes)
	}
}

// say logs a line that can be told from those of the other clusters.
func (s site) say(format string, args ...any) {
	s.Helper()
	s.Logf("%s, %3.0f s: %s", strings.TrimPrefix(s.Name(), "TestOnANode"), time.Since(s.began).Seconds(), fmt.Sprintf(format, args...))
}

func (s site) try(script string, variables ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(s.Context()), 2*patience) // it also reports a failure
	defer cancel()
	cmd := exec.CommandContext(ctx, "bash", "-euo", "pipefail", "-c", script)
	cmd.Dir, cmd.Env, cmd.WaitDelay = s.dir, append(os.Environ(), variables...), time.Second
	return output(cmd)
}

// sh runs commands at the top of the checkout.
func (s site) sh(script string, variables ...string) string {
	s.Helper()
	out, err := s.try(script, variables...)
	if err != nil {
		s.Fatalf("%v\n%s", err, out)
	}
	return out
}

func (s site) kubectl(args string) string {
	s.Helper()
	return s.sh("kubectl -n keybeat " + args)
}

// follow runs a block of commands from docs/kubernetes.md.
func (s site) follow(heading string, block int, variables ...string) string {
	s.Helper()
	return s.sh(procedure(s.T, "kubernetes.md", heading)[block], variables...)
}

func (s site) write(name, content string) {
	s.Helper()
	path := filepath.Join(s.dir, name)
	check(s, os.MkdirAll(filepath.Dir(path), 0o700))
	check(s, os.WriteFile(path, []byte(content), 0o600))
}

func (s site) secrets() string { return filepath.Join(s.dir, "deploy/k8s/secrets/files") }

// checkOut takes the manifests of a tree, and leaves the site's own files.
func (s site) checkOut(tree string) {
	s.Helper()
	manifests := s.TempDir()
	copyManifests(s.T, filepath.Join(tree, "deploy/k8s"), manifests)
	s.sh(`mkdir -p deploy/k8s; rm -rf deploy/k8s/{base,overlays}; cp -r "$from/." deploy/k8s`, "from="+manifests)
}

// volumes holds the folders behind the node's PersistentVolumes.
const volumes = "/var/lib/volumes"

// provide stands in for a provisioner: it makes empty volumes, which are never used twice.
func (s site) provide(mode, size string, names ...string) {
	s.Helper()
	var objects []string
	for _, name := range names {
		check(s, os.MkdirAll(filepath.Join(volumes, name), 0o755))
		objects = append(objects, fmt.Sprintf(`apiVersion: v1
kind: PersistentVolume
metadata: {name: %s}
spec:
  accessModes: [%s]
  capacity: {storage: %s}
  local: {path: %s/%[1]s}
  nodeAffinity: {required: {nodeSelectorTerms: [{matchExpressions: [{key: kubernetes.io/hostname, operator: Exists}]}]}}
`, name, mode, size, volumes))
	}
	s.sh(`kubectl create --filename - <<<"$objects"`, "objects="+strings.Join(objects, "---\n"))
}

// prepare does what comes before the site's kustomization is applied.
func (s site) prepare(tree, kustomization string) {
	s.Helper()
	s.provide("ReadWriteOnce", "8Gi", "disk-1", "disk-2", "disk-3", "disk-4", "disk-5")
	s.checkOut(tree)
	s.follow("Install", 0)
	s.write("deploy/k8s/site/kustomization.yaml", kustomization)
}

// apply installs or upgrades, and returns when every pod is ready.
func (s site) apply() {
	s.Helper()
	s.follow("Install", 2)
}

// copyArchive puts an archive on the shared volume, and returns its URL and its folder on the node.
func (s site) copyArchive(a archive) (url, folder string) {
	s.Helper()
	s.follow("Copy an archive", 0, "archive="+a.dir)
	return "file:///var/lib/keybeat/archive/mitdb", volumes + "/shared/archive/mitdb"
}
