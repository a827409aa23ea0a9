// The race detector's shadow memory needs more address space than these tests allow.

//go:build linux && !race

package endtoend

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/study/dayrecord"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
)

// onABatchNode gives the programs 4 GiB of address space and the threads of 64 cores.
func onABatchNode(t *testing.T) {
	t.Setenv(limitVariable, fmt.Sprint(4<<20))
	t.Setenv("GOMAXPROCS", "64")
	// That is glibc's default there, which counts in a build with cgo, as in a plain 'go test'.
	t.Setenv("MALLOC_ARENA_MAX", "512")
}

func TestEveryProgramRunsIn4GiB(t *testing.T) {
	enterArchive(t)
	run(t, 1, "keybeat run archive --out unlimited"+options)
	onABatchNode(t)
	run(t, 1, "keybeat run archive --out limited"+options)
	wantSameResults(t, "unlimited", "limited")

	listening, _ := start(t, "coordinator --store store --data state --listen 127.0.0.1:0", `listening address=(\S+)`)
	t.Setenv("KEYBEAT_COORDINATOR", listening[1])
	start(t, "worker --store store", "joined")
	job, _ := run(t, 0, "keybeat submit archive"+options)
	run(t, 1, "keybeat collect --wait --out collected "+job)
	wantSameResults(t, "unlimited", "collected")

	labelAndReview(t, "limited/a")
}

func TestADayRunsIn4GiB(t *testing.T) {
	mitdb := refdata.Dir(t, "mitdb")
	t.Chdir(t.TempDir())
	check(t, dayrecord.WriteForTests(mitdb, ".", "day"))
	onABatchNode(t)
	run(t, 0, "keybeat run day --out results --runs 2")
	labelAndReview(t, "results/day")
	check(t, os.Symlink(mitdb, "mitdb"))
	_, stderr := run(t, 0, "keybeat run --out all --runs 2 mitdb/"+strings.Join(split.ForTraining(), " mitdb/"))
	wantText(t, stderr, "24 of 24 records done")
}

func labelAndReview(t *testing.T, dir string) {
	sample, _, _ := strings.Cut(strings.Split(read(t, dir, artifact.MastersFile), "\n")[1], ",")
	check(t, os.WriteFile("labels.csv", []byte("sample,label\n"+sample+",F\n"), 0o666))
	run(t, 0, "keybeat label "+dir+" labels.csv")
	wantText(t, read(t, dir, artifact.BeatsFile), ",F,F,expert,")

	cmd := command(t, "keybeat review --listen 127.0.0.1:0 "+dir)
	stdout, err := cmd.StdoutPipe()
	check(t, err)
	_, kill := startCommand(t, cmd, "Reviewing")
	defer kill()
	address, err := bufio.NewReader(stdout).ReadString('\n')
	check(t, err)
	jar, err := cookiejar.New(nil)
	check(t, err)
	page, err := (&http.Client{Jar: jar}).Get(strings.TrimSpace(address))
	check(t, err)
	defer page.Body.Close()
	text, err := io.ReadAll(page.Body)
	if err != nil || page.StatusCode != http.StatusOK {
		t.Errorf("the review page gave %s (%v):\n%s", page.Status, err, text)
	}
}

func TestTooLittleAddressSpaceIsExplainedAndLosesNoWork(t *testing.T) {
	enterLongArchive(t, 60)
	const line = "keybeat run archive --workers 1 --out resumed" + quickOptions
	runUntil(t, line, "resumed", 1, syscall.SIGINT)
	const witness = "resumed/.keybeat/work/witness"
	check(t, os.WriteFile(witness, nil, 0o666))

	t.Setenv("GOMAXPROCS", "1")
	limit := fmt.Sprint(idleAddressSpaceKiB(t) + 150<<10)
	t.Setenv(limitVariable, limit)
	for _, line := range []string{line, "coordinator --store store --data state --listen 127.0.0.1:0"} {
		_, stderr := run(t, 1, line)
		wantText(t, stderr, "too little address space: 'ulimit -v' is "+limit+" KiB; raise it")
		if strings.Contains(stderr, "damaged") {
			t.Errorf("%s blames the state:\n%s", line, stderr)
		}
	}
	if _, err := os.Stat(witness); err != nil {
		t.Errorf("the work in progress was dropped: %v", err)
	}

	t.Setenv(limitVariable, fmt.Sprint(3<<20))
	_, stderr := run(t, 0, line)
	wantText(t, stderr, "resuming an earlier run", "warning: 'ulimit -v' is only 3145728 KiB")
	wantWholeResults(t, "resumed")
}

// idleAddressSpaceKiB is what a program without etcd takes, nearly all of it reserved by Go.
func idleAddressSpaceKiB(t *testing.T) int {
	cmd := command(t, "keybeat review --listen 127.0.0.1:0 whole")
	_, kill := startCommand(t, cmd, "Reviewing")
	defer kill()
	size := regexp.MustCompile(`VmSize:\s*(\d+) kB`).FindStringSubmatch(read(t, fmt.Sprintf("/proc/%d/status", cmd.Process.Pid)))
	kib, err := strconv.Atoi(size[1])
	check(t, err)
	return kib
}
