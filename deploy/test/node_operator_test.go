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

// An operator has a checkout, and the cluster that tools/kubernetes/with-cluster.sh has started.
type operator struct {
	*testing.T
	dir   string
	began time.Time
}

func newOperator(t *testing.T) operator {
	if os.Getenv("NODE_IP") == "" {
		t.Skip("only 'make test-kubernetes' starts the cluster for this")
	}
	for _, name := range []string{"keybeat", "s3"} { // no Go here, and this keybeat is the image's
		programs[name] = func() (string, error) { return exec.LookPath(name) }
	}
	o := operator{t, t.TempDir(), time.Now()}
	o.expectNoWayOut()
	t.Cleanup(func() {
		if t.Failed() {
			out, _ := o.try(`set +e; kubectl -n keybeat get pods,pvc,pdb,hpa; kubectl -n keybeat get events --sort-by=.lastTimestamp | tail -n 30
				kubectl -n keybeat logs --selector=app.kubernetes.io/name=keybeat --prefix --tail=8 | cut -c-300`)
			t.Log(out)
		}
	})
	return o
}

// expectNoWayOut reads the interfaces and routes, and sends nothing.
func (o operator) expectNoWayOut() {
	if links := o.sh(`ip -brief link | cut -d' ' -f1 | sort | xargs`); links != "lo node@nowhere nowhere@node" {
		o.Fatalf("the interfaces should be loopback and both ends of one link, and are %s", links)
	}
	if routes := o.sh(`ip route show table all`); strings.Contains(routes, "default") || strings.Contains(routes, " via ") {
		o.Fatalf("there is a route out:\n%s", routes)
	}
}

// say logs a line that can be told from those of the other clusters.
func (o operator) say(format string, args ...any) {
	o.Helper()
	o.Logf("%s, %3.0f s: %s", strings.TrimPrefix(o.Name(), "TestOnANode"), time.Since(o.began).Seconds(), fmt.Sprintf(format, args...))
}

func (o operator) try(script string, variables ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(o.Context()), 2*patience) // it also reports a failure
	defer cancel()
	cmd := exec.CommandContext(ctx, "bash", "-euo", "pipefail", "-c", script)
	cmd.Dir, cmd.Env, cmd.WaitDelay = o.dir, append(os.Environ(), variables...), time.Second
	return output(cmd)
}

// sh runs commands at the top of the checkout.
func (o operator) sh(script string, variables ...string) string {
	o.Helper()
	out, err := o.try(script, variables...)
	if err != nil {
		o.Fatalf("%v\n%s", err, out)
	}
	return out
}

func (o operator) kubectl(args string) string {
	o.Helper()
	return o.sh("kubectl -n keybeat " + args)
}

// follow runs a block of commands from docs/kubernetes.md.
func (o operator) follow(heading string, block int, variables ...string) {
	o.Helper()
	o.sh(procedure(o.T, "kubernetes.md", heading)[block], variables...)
}

func (o operator) write(name, content string) {
	o.Helper()
	path := filepath.Join(o.dir, name)
	check(o, os.MkdirAll(filepath.Dir(path), 0o700))
	check(o, os.WriteFile(path, []byte(content), 0o600))
}

func (o operator) secrets() string { return filepath.Join(o.dir, "deploy/k8s/secrets/files") }

// checkOut takes the manifests of a tree, and leaves the site's own files.
func (o operator) checkOut(tree string) {
	o.Helper()
	manifests := o.TempDir()
	copyManifests(o.T, filepath.Join(tree, "deploy/k8s"), manifests)
	o.sh(`mkdir -p deploy/k8s; rm -rf deploy/k8s/{base,overlays}; cp -r "$from/." deploy/k8s`, "from="+manifests)
}

// volumes holds the folders behind the node's PersistentVolumes.
const volumes = "/var/lib/volumes"

// provide stands in for a provisioner: it makes empty volumes, which are never used twice.
func (o operator) provide(mode, size string, names ...string) {
	o.Helper()
	var objects []string
	for _, name := range names {
		check(o, os.MkdirAll(filepath.Join(volumes, name), 0o755))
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
	o.sh(`kubectl create --filename - <<<"$objects"`, "objects="+strings.Join(objects, "---\n"))
}

// prepare does what comes before the site's kustomization is applied.
func (o operator) prepare(tree, kustomization string) {
	o.Helper()
	o.provide("ReadWriteOnce", "8Gi", "disk-1", "disk-2", "disk-3", "disk-4", "disk-5")
	o.checkOut(tree)
	o.follow("Install", 0)
	o.write("deploy/k8s/site/kustomization.yaml", kustomization)
}

// apply installs or upgrades, and returns when every pod is ready.
func (o operator) apply() {
	o.Helper()
	o.follow("Install", 2)
}

// copyArchive puts an archive on the shared volume, and returns its URL and its folder on the node.
func (o operator) copyArchive(a archive) (url, folder string) {
	o.Helper()
	o.follow("Copy an archive", 0, "archive="+a.dir)
	return "file:///var/lib/keybeat/archive/mitdb", volumes + "/shared/archive/mitdb"
}
