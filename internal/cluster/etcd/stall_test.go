//go:build unix

package etcd

import (
	"fmt"
	"os"
	"os/exec"
	"testing"
)

// A stall of two seconds is four election timeouts or more.
func TestAStallEndsNeitherTheTermNorALease(t *testing.T) {
	const variable = "ETCD_TEST_STALL"
	if os.Getenv(variable) == "" { // a shell would take a stop of its own child for Ctrl-Z
		self, err := os.Executable()
		check(t, err)
		child := exec.CommandContext(t.Context(), self, "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), variable+"=1")
		if output, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	var afterwards []func()
	for _, durability := range []Durability{Synced, Unsynced} {
		member, err := Embed(t.Context(), t.TempDir(), durability)
		check(t, err)
		t.Cleanup(member.Close)
		lease, err := member.Client.Grant(t.Context(), 60)
		check(t, err)
		term := member.Server.Term()
		afterwards = append(afterwards, func() {
			_, err := member.Client.KeepAliveOnce(t.Context(), lease.ID)
			check(t, err)
			_, err = member.Client.Put(t.Context(), "key", "value")
			check(t, err)
			if got := member.Server.Term(); got != term {
				t.Errorf("synced=%t: the term went from %d to %d", durability, term, got)
			}
		})
	}
	check(t, exec.CommandContext(t.Context(), "sh", "-c", fmt.Sprintf("kill -STOP %d; sleep 2; kill -CONT %[1]d", os.Getpid())).Run())
	for _, verify := range afterwards {
		verify()
	}
}
