//go:build unix

package test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A rendering is what tools/manifests prints.
type rendering struct {
	Pods    []pod
	Queries []string
}

type pod struct {
	Name    string
	Command []string
	Env     map[string]string
	Mounts  []struct {
		Path, Volume string
		Files        map[string][]byte
	}
	Ports  []int
	Probes []struct {
		podPort
		Path string
	}
	Routes map[string][]podPort
}

type podPort struct {
	Pod  string
	Port int
}

// install copies deploy/k8s and does in the copy what docs/kubernetes.md asks of
// an operator. The settings go into the ConfigMap "store".
func install(t *testing.T, overlay string, settings ...string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	copyManifests(t, "../k8s", dir)
	run(t, nil, "keybeat", "secrets", filepath.Join(dir, "secrets", "files"))
	check(t, os.Mkdir(filepath.Join(dir, "all"), 0o700))
	all := fmt.Sprintf("resources: [../secrets, ../overlays/%s]\nsecretGenerator: [{name: s3, namespace: keybeat, literals: [%s]}]\n", overlay, strings.Join(s3Keys, ", "))
	check(t, os.WriteFile(filepath.Join(dir, "all", "kustomization.yaml"), []byte(all+storeSettings(t, settings)), 0o600))
	return dir
}

// copyManifests leaves out the secrets and the site that a checkout may have.
func copyManifests(t *testing.T, from, to string) {
	t.Helper()
	check(t, os.CopyFS(to, os.DirFS(from)))
	check(t, errors.Join(os.RemoveAll(filepath.Join(to, "secrets", "files")), os.RemoveAll(filepath.Join(to, "site"))))
}

// storeSettings is the part of a site's kustomization that sets variables.
func storeSettings(t *testing.T, settings []string) string {
	t.Helper()
	literals, err := json.Marshal(settings)
	check(t, err)
	return fmt.Sprintf("configMapGenerator: [{name: store, namespace: keybeat, behavior: merge, literals: %s}]\n", literals)
}

func render(t *testing.T, dir string) (r rendering) {
	t.Helper()
	check(t, json.Unmarshal([]byte(run(t, nil, "manifests", filepath.Join(dir, "all"))), &r))
	return r
}

func TestKubernetesOverlaysRunAJob(t *testing.T) {
	t.Parallel()
	overlays, err := os.ReadDir("../k8s/overlays")
	check(t, err)
	for _, overlay := range overlays {
		t.Run(overlay.Name(), func(t *testing.T) {
			dir := install(t, overlay.Name())
			r := render(t, dir)
			k := startPods(t, r.Pods)

			coordinator, worker := k.pods["coordinator-0"], k.pods["worker-0"]
			if len(worker.Routes) != 1 {
				t.Errorf("a worker should reach the coordinators alone, and reaches %v", worker.Routes)
			}
			source := coordinator.Env["KEYBEAT_ALLOW_ROOT"]
			folder := filepath.Join(k.s3.bucket, strings.TrimPrefix(source, "s3://keybeat/"))
			if strings.HasPrefix(source, "file://") {
				source = k.localise(coordinator, source)
				folder = strings.TrimPrefix(source, "file://")
			}
			env := submitterEnv(filepath.Join(dir, "secrets", "files"), k.localise(worker, "coordinator:7070"))
			newArchive(t, folder, 1, 120).analyse(t, env, source)

			metrics, err := request("GET", "http://"+k.addresses[podPort{coordinator.Name, 9090}]+"/metrics")
			check(t, err)
			asked := regexp.MustCompile(`keybeat_\w+`).FindAllString(strings.Join(r.Queries, " "), -1)
			if slices.Contains(asked, "keybeat_queue_depth") != (overlay.Name() == "keda") {
				t.Errorf("KEDA's queries are %q", r.Queries)
			}
			for _, name := range asked {
				if !strings.Contains(metrics, "\n"+name+" ") {
					t.Errorf("KEDA asks for %s, which the coordinator does not give", name)
				}
			}
			for _, name := range append([]string{worker.Name}, coordinators...) {
				k.processes[name].stop()
				for line := range strings.Lines(k.processes[name].log()) {
					if !json.Valid([]byte(line)) {
						t.Errorf("%s logs a line that is not JSON: %s", name, line)
					}
				}
			}
		})
	}
}

// Each variable that the manifests set is given another value by a site.
func TestKubernetesSettingsOfASiteWin(t *testing.T) {
	t.Parallel()
	overlays, err := os.ReadDir("../k8s/overlays")
	check(t, err)
	isOurs := func(p pod) bool { return !slices.Contains(etcdMembers, p.Name) }
	for _, overlay := range overlays {
		names := map[string]bool{"KEYBEAT_WORKERS": true, "KEYBEAT_LOG_FORMAT": true, "KEYBEAT_NAME": true}
		for _, p := range render(t, install(t, overlay.Name())).Pods {
			for name := range p.Env {
				if isOurs(p) && !strings.HasSuffix(name, "_ACCESS_KEY") && !strings.HasSuffix(name, "_ACCESS_KEY_ID") { // the site's own Secret
					names[name] = true
				}
			}
		}
		var settings []string
		for name := range names {
			settings = append(settings, name+"=the site's")
		}
		for _, p := range render(t, install(t, overlay.Name(), settings...)).Pods {
			for name := range names {
				if isOurs(p) && (p.Env[name] != "the site's" || len(p.Command) > 1) {
					t.Errorf("%s: %s runs %q with %s=%s", overlay.Name(), p.Name, p.Command, name, p.Env[name])
				}
			}
		}
	}
}

func TestKubernetesMistakesAreCaught(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ file, old, new, want string }{
		{"base/worker.yaml", "periodSeconds", "periodseconds", "unknown field"},
		{"base/worker.yaml", "secretName: worker", "secretName: workers", `named "workers"`},
		{"base/restricted.yaml", "runAsNonRoot: true", "runAsNonRoot: false", "not restricted"},
		{"base/restricted.yaml", "readOnlyRootFilesystem: true", "readOnlyRootFilesystem: false", "read-only root"},
		{"base/worker.yaml", "command: [worker]", "command: [worker, --log-format=json]", "would override"},
		{"base/coordinator.yaml", "envFrom:", "env: [{name: KEYBEAT_LOG_LEVEL, value: info}]\n          envFrom:", "would override"},
		{"base/worker.yaml", "volumes:", "volumes:\n        - {name: scratch, emptyDir: {}}", "stops a drain"},
		{"base/worker.yaml", "AlwaysAllow", "IfHealthyBudget", "while it is unhealthy"},
		{"overlays/keda/scaler.yaml", `ignoreNullValues: "false"`, "", "would leave no worker"},
	} {
		dir := install(t, "keda")
		path := filepath.Join(dir, c.file)
		text, err := os.ReadFile(path)
		check(t, err)
		check(t, os.WriteFile(path, []byte(strings.Replace(string(text), c.old, c.new, 1)), 0o600))
		if _, err := try(t, nil, "manifests", filepath.Join(dir, "all")); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: %v; want %q", c.new, err, c.want)
		}
	}
}

// submitterEnv is for a cluster with the files of 'keybeat secrets'.
func submitterEnv(secrets, addresses string) []string {
	return []string{
		"KEYBEAT_COORDINATOR=" + addresses, "KEYBEAT_PATIENCE=0",
		"KEYBEAT_TLS_CA=" + filepath.Join(secrets, "ca.crt"), "KEYBEAT_TOKEN_FILE=" + filepath.Join(secrets, "submitter.token"),
	}
}
