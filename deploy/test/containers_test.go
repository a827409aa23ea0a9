//go:build unix && cluster

package test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/study/refdata"
)

func TestInContainers(t *testing.T) {
	compose := []string{"docker", "compose"}
	if exec.Command("docker", "compose", "version").Run() != nil {
		compose = []string{"docker-compose"}
	}
	if _, err := exec.LookPath(compose[0]); err != nil || exec.Command("docker", "info").Run() != nil {
		refdata.Missing(t, "Docker and Compose")
	}
	image := fmt.Sprintf("keybeat-test-%08x", rand.Uint32())
	images := []string{"IMAGE=" + image, "ETCD_IMAGE=" + image + "-etcd"}
	t.Cleanup(func() { _ = exec.Command("docker", "rmi", image, image+"-etcd").Run() }) // they may not have been made
	_, err := output(exec.Command("make", append([]string{"-C", repository, "image", "image-etcd"}, images...)...))
	check(t, err)

	t.Run("Image", func(t *testing.T) {
		c := &containers{t: t}
		if user := c.docker("inspect", "--format", "{{.Config.User}}", image); user != "65532:65532" {
			t.Errorf("the user is %q", user)
		}
		id := c.docker("create", "--network", "none", image, "keybeat", "secrets", "/tmp/written")
		defer c.docker("rm", id)
		c.docker("start", "--attach", id)
		if roots := strings.Count(c.docker("cp", id+":/etc/ssl/certs/ca-certificates.crt", "-"), "BEGIN CERTIFICATE"); roots < 50 {
			t.Errorf("it has %d root certificates", roots)
		}
	})
	t.Run("AsShipped", func(t *testing.T) {
		c := composeUp(t, compose, slices.Concat(images, s3Keys), "worker=2", "etcd-0", "etcd-1", "etcd-2", "coordinator-0", "coordinator-1", "worker")
		a, env := newArchive(t, t.TempDir(), 2, 120), submitterEnv(c.secrets, strings.Join(c.addresses, ","))
		a.analyse(t, env, a.dir)
		if _, err := try(t, env, "keybeat", "jobs", "--token-file", ""); err == nil || !strings.Contains(err.Error(), "credential") {
			t.Errorf("a call without a token: %v", err)
		}
		if *procedures {
			c.backUpAndRestore(env)
			c.renew()
		}
	})
	t.Run("Faults", func(t *testing.T) {
		env := slices.Concat(images, trialSettings, s3Keys, []string{"KEYBEAT_STORE=s3://keybeat/store" + s3Settings("s3:9000"), "KEYBEAT_INSECURE=true", "KEYBEAT_WORKERS=1"})
		c := composeUp(t, compose, env, "worker=0")
		awaitOK(t, "GET", "http://"+c.s3Address+"/health")
		runTrial(t, c, c.secrets, c.s3Address, c.addresses)
	})
}

// containers is a fleet that Compose runs from deploy/compose/compose.yaml.
type containers struct {
	t                       *testing.T
	project                 string
	command, env, addresses []string
	secrets, s3Address      string
}

// composeUp starts the services, or all, in a project of their own.
func composeUp(t *testing.T, compose, env []string, scale string, services ...string) *containers {
	dir := t.TempDir()
	shipped, err := os.ReadFile("../compose/compose.yaml")
	check(t, err)
	check(t, os.WriteFile(filepath.Join(dir, "compose.yaml"), shipped, 0o600))
	c := &containers{
		t: t, project: fmt.Sprintf("keybeat-test-%08x", rand.Uint32()), secrets: filepath.Join(dir, "secrets"),
		addresses: []string{freeAddress(t), freeAddress(t)}, s3Address: freeAddress(t),
	}
	run(t, nil, "keybeat", "secrets", c.secrets)
	additions, err := filepath.Abs("testdata/compose.test.yaml")
	check(t, err)
	c.command = slices.Concat(compose, []string{"-p", c.project, "-f", filepath.Join(dir, "compose.yaml"), "-f", additions})
	inherited := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "AWS_") || strings.HasPrefix(v, "KEYBEAT_") })
	c.env = slices.Concat(inherited, env, []string{
		"PUBLISH_0=" + c.addresses[0], "PUBLISH_1=" + c.addresses[1], "PUBLISH_S3=" + c.s3Address, "S3_PROGRAM=" + program(t, "s3"), "COMPOSE_HTTP_TIMEOUT=180",
	})
	t.Cleanup(func() {
		for line := range strings.Lines(c.list("{{.Names}}")) {
			if name := strings.TrimSpace(line); t.Failed() {
				t.Logf("%s:\n%s", name, tail(c.log(name)))
			}
		}
		if ids := strings.Fields(c.list("{{.ID}}")); len(ids) > 0 { // down would not stop one that is paused
			c.docker(append([]string{"rm", "--force"}, ids...)...)
		}
		c.compose("down", "--volumes")
	})
	c.compose(append([]string{"up", "-d", "--scale", scale}, services...)...)
	c.awaitEtcd()
	return c
}

// awaitEtcd returns when all three members vote. They join one after another.
func (c *containers) awaitEtcd() {
	for _, member := range etcdMembers {
		await(c.t, member+" to vote", func() error {
			_, err := output(exec.Command("docker", "exec", c.id(member), "etcdctl", "get", "any")) // a learner refuses
			return err
		})
	}
}

func (c *containers) run(args ...string) string {
	c.t.Helper()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(c.t.Context()), patience) // it also cleans up
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Env = c.env
	out, err := output(cmd)
	check(c.t, err)
	return out
}

func (c *containers) compose(args ...string) { c.run(slices.Concat(c.command, args)...) }

func (c *containers) docker(args ...string) string {
	c.t.Helper()
	return c.run(append([]string{"docker"}, args...)...)
}

// list returns a line for each of the project's containers that pass the filters.
func (c *containers) list(format string, filters ...string) string {
	return c.docker(append([]string{"ps", "--all", "--format", format, "--filter=label=com.docker.compose.project=" + c.project}, filters...)...)
}

func (c *containers) service(name string) []string {
	return strings.Fields(c.list("{{.ID}}", "--filter=label=com.docker.compose.service="+name))
}

// id returns a node's container. That of a worker is the node itself.
func (c *containers) id(node string) string {
	if node == "s3" || slices.Contains(etcdMembers, node) || slices.Contains(coordinators, node) {
		return c.service(node)[0]
	}
	return node
}

func (c *containers) kill(node string)    { c.docker("kill", c.id(node)) }
func (c *containers) restart(node string) { c.docker("start", c.id(node)) }
func (c *containers) pause(node string)   { c.docker("pause", c.id(node)) }
func (c *containers) resume(node string)  { c.docker("unpause", c.id(node)) }
func (c *containers) cut(node string)     { c.docker("network", "disconnect", c.project+"_default", node) }
func (c *containers) mend(node string)    { c.docker("network", "connect", c.project+"_default", node) }
func (c *containers) workers() []string   { return c.service("worker") }

func (c *containers) scale(workers int) {
	c.compose("up", "-d", "--no-recreate", "--scale", fmt.Sprint("worker=", workers), "worker")
}

func (c *containers) log(node string) string {
	text, err := exec.Command("docker", "logs", c.id(node)).CombinedOutput()
	check(c.t, err)
	return string(text)
}
