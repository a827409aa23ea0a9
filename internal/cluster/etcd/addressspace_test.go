// The race detector's shadow memory needs more address space than this test allows.

//go:build linux && !race

package etcd

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"
	"golang.org/x/sys/unix"
)

// The test runs itself, as a process that etcd ends.
func TestOutgrowingTheAddressSpaceIsExplainedAndLosesNothing(t *testing.T) {
	const variable = "ETCD_TEST_OUTGROW"
	if dir := os.Getenv(variable); dir != "" {
		outgrowAddressSpace(t, dir)
		return
	}
	self, err := os.Executable()
	check(t, err)
	dir := t.TempDir()
	child := exec.CommandContext(t.Context(), self, "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), variable+"="+dir, "GOMAXPROCS=1", "MALLOC_ARENA_MAX=1")
	output, err := child.CombinedOutput()
	if child.ProcessState.ExitCode() != 1 || !strings.Contains(string(output), "too little address space: 'ulimit -v' is") {
		t.Fatalf("the process ended with %v:\n%.1500s", err, output)
	}

	member, err := Embed(t.Context(), dir, Unsynced)
	check(t, err)
	defer member.Close()
	got, err := member.Client.Get(t.Context(), "", clientv3.WithPrefix(), clientv3.WithCountOnly())
	check(t, err)
	if want := int64(strings.Count(string(output), "acknowledged")); got.Count != want || want == 0 {
		t.Errorf("%d of %d writes are there", got.Count, want)
	}
}

// outgrowAddressSpace leaves the heap ample room, and the database none for its second mapping.
func outgrowAddressSpace(t *testing.T, dir string) {
	member, err := Embed(t.Context(), dir, Unsynced)
	check(t, err)
	runtime.KeepAlive(make([]byte, 512<<20)) // Go keeps the address space of a heap that has shrunk
	runtime.GC()
	statm, err := os.ReadFile("/proc/self/statm")
	check(t, err)
	var pages int
	_, err = fmt.Sscan(string(statm), &pages)
	check(t, err)
	limit := uint64(pages*os.Getpagesize() + firstMappingBytes*7/8)
	check(t, unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: limit, Max: limit}))
	for i := range firstMappingBytes>>20 + 1 {
		_, err := member.Client.Put(t.Context(), fmt.Sprint(i), mebibyte)
		check(t, err)
		fmt.Println("acknowledged")
		member.Server.Backend().ForceCommit()
	}
}
