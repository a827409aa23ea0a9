//go:build unix && cluster

package test

import (
	"flag"
	"fmt"
	"path/filepath"
	"strings"
)

var procedures = flag.Bool("procedures", false, "also back up, restore and renew, as 'make test-compose-procedures' does")

// follow runs a block of commands from docs/deployment.md on this project.
func (c *containers) follow(heading string, block int, variables string) {
	c.t.Helper()
	c.run("bash", "-eo", "pipefail", "-c", fmt.Sprintf(`
		docker() { if [ "$1" = compose ]; then shift; command %s "$@"; else command docker "$@"; fi; }
		keybeat() { %q "$@"; }
		cd %q; %s
		%s`,
		strings.Join(c.command, " "), program(c.t, "keybeat"), filepath.Dir(c.secrets), variables, procedure(c.t, "deployment.md", heading)[block]))
}

// backUpAndRestore expects the jobs of before the backup, and none from after it.
func (c *containers) backUpAndRestore(env []string) {
	const heading = "Back up and restore with Compose"
	t := c.t
	earlier := submit(t, env, newArchive(t, t.TempDir(), 1, 100).dir)
	c.follow(heading, 0, "")
	later := submit(t, env, newArchive(t, t.TempDir(), 1, 110).dir)
	c.follow(heading, 1, "")
	c.follow(heading, 2, "project="+c.project)
	c.awaitEtcd()
	if jobs := run(t, env, "keybeat", "jobs"); !strings.Contains(jobs, earlier) || strings.Contains(jobs, later) {
		t.Errorf("there should be %s and not %s in\n%s", earlier, later, jobs)
	}
}

// renew has a new job done after each step, by a submitter that gets new files once.
func (c *containers) renew() {
	t := c.t
	old := handOut(t, c.secrets)
	var env []string
	for i, step := range []string{"trust", "switch", "drop"} {
		c.follow("Renew with Compose", 0, "step="+step)
		if step == "trust" {
			env = submitterEnv(handOut(t, c.secrets), strings.Join(c.addresses, ","))
		}
		a := newArchive(t, t.TempDir(), 1, float64(130+10*i))
		a.analyse(t, env, a.dir)
	}
	expectRefusal(t, env, old)
}
