package etcd

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/storage/datadir"
	"go.etcd.io/etcd/server/v3/storage/wal"
	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"
)

var restarts = flag.Int("restarts", 90, "how often TestRestarts starts an unsynced member; a synced one starts a tenth as often")

const childVariable = "ETCD_TEST_CHILD"

// TestMain lets this binary be the member's process, which a test can kill and a panic can end.
func TestMain(m *testing.M) {
	if line := os.Getenv(childVariable); line != "" {
		var l life
		_, err := fmt.Sscan(line, &l.durability, &l.writes, &l.interruptAfter)
		if err == nil {
			err = l.live(os.Args[1])
		}
		if err != nil {
			log.Fatal(err)
		}
		return
	}
	os.Exit(m.Run())
}

// A life is what one process does with the state. It prints how many writes it
// found, and then the number of each write that etcd acknowledges.
type life struct {
	durability Durability
	writes     int
	// processors is GOMAXPROCS, if not 0. With few, goroutines wait long for their turn.
	processors int
	// interruptAfter cancels the start, and killAfter kills the process, if not 0.
	interruptAfter, killAfter time.Duration
	// killAtWrite kills the process once it has made that many writes, if not 0.
	killAtWrite int
}

func (l life) live(dir string) error {
	ctx := context.Background()
	starting, started := context.WithCancel(ctx)
	defer started()
	if l.interruptAfter > 0 {
		time.AfterFunc(l.interruptAfter, started)
	}
	stopLoad := loadProcessors()
	member, err := Embed(starting, dir, l.durability)
	stopLoad()
	if err != nil && starting.Err() != nil {
		return nil
	} else if err != nil {
		return err
	}
	defer member.Close()

	found, err := checkWrites(ctx, member.Client)
	if err != nil {
		return err
	}
	fmt.Println(found)
	for n := found + 1; n <= found+l.writes; n++ {
		put, err := member.Client.Put(ctx, keyOf(n), valueOf(n))
		if err != nil {
			return err
		}
		fmt.Println(n)
		if n%1500 == 0 {
			if _, err := member.Client.Compact(ctx, put.Header.Revision); err != nil {
				return err
			}
		}
	}
	return nil
}

// loadProcessors keeps threads busy, so that those of etcd are held up at any
// point. It ends by itself if the start is slow.
func loadProcessors() (stop func()) {
	ctx, stop := context.WithTimeout(context.Background(), 100*time.Millisecond)
	for range 3 {
		go func() {
			for ctx.Err() == nil { //nolint:revive // spinning is the purpose
			}
		}()
	}
	return stop
}

// The writes go round the keys, so a key's version counts the writes to it.
const keys = 100

func keyOf(n int) string { return fmt.Sprintf("%03d", (n-1)%keys) }

// The values are long enough for the log to fill several files.
func valueOf(n int) string { return strings.Repeat(fmt.Sprintf("%8d", n), 50) }

// checkWrites returns the number of the last write, if it and all before it were applied once each.
func checkWrites(ctx context.Context, client *clientv3.Client) (last int, err error) {
	got, err := client.Get(ctx, "", clientv3.WithPrefix())
	if err != nil {
		return 0, err
	}
	last = int(got.Header.Revision) - 1
	if len(got.Kvs) != min(last, keys) {
		return 0, fmt.Errorf("%d writes left %d keys", last, len(got.Kvs))
	}
	for i, kv := range got.Kvs {
		n := i + 1 + int(kv.Version-1)*keys
		if n > last || n <= last-keys || string(kv.Key) != keyOf(n) || string(kv.Value) != valueOf(n) {
			return 0, fmt.Errorf("after %d writes, key %s has version %d and holds %.8s", last, kv.Key, kv.Version, kv.Value)
		}
	}
	return last, nil
}

// run lives l in a process, and returns the numbers that it printed.
func (l life) run(t *testing.T, dir string) (printed []int, err error) {
	self, err := os.Executable()
	check(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, self, dir)
	cmd.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", l.processors), "GORACE=atexit_sleep_ms=0", fmt.Sprintf("%s=%t %d %d", childVariable, l.durability, l.writes, l.interruptAfter))
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	kill := func() { _ = cmd.Process.Kill() } // it may have ended
	if l.killAfter > 0 {
		defer time.AfterFunc(l.killAfter, kill).Stop()
	}
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		n, err := strconv.Atoi(lines.Text())
		check(t, err)
		if printed = append(printed, n); l.killAtWrite > 0 && len(printed) > l.killAtWrite {
			kill()
		}
	}
	err = cmd.Wait()
	if killed := l.killAfter > 0 || l.killAtWrite > 0; stderr.Len() > 0 || ctx.Err() != nil || err != nil && !killed {
		return printed, fmt.Errorf("%+v: %w\n%.1500s", l, cmp.Or(ctx.Err(), err), &stderr)
	}
	return printed, nil
}

// randomLife ends in order, or by an interrupt or a kill as it starts, or by a kill as it writes.
func randomLife(random *rand.Rand, durability Durability) life {
	l := life{durability: durability, writes: 1 + random.IntN(700), processors: 1 << random.IntN(3)}
	moment := 1 + time.Duration(random.Int64N(int64(100*time.Millisecond)))
	switch random.IntN(6) {
	case 0:
		l.interruptAfter = moment / 4
	case 1:
		l.killAfter = moment
	case 2, 3:
		l.killAtWrite, l.writes = l.writes, l.writes+500
	}
	return l
}

// A start replays up to 2,000 entries, and about one in nine saves a snapshot.
// Until the first snapshot the replay includes the member's own addition, which
// holds back the election, so most starts are of a young state.
func TestRestartsKeepEveryAcknowledgedWrite(t *testing.T) {
	for name, test := range map[string]struct {
		durability     Durability
		states, starts int
	}{
		"young":  {Unsynced, *restarts / 15, 10},
		"old":    {Unsynced, 1, *restarts / 3},
		"synced": {Synced, 1, *restarts / 10},
	} {
		t.Run(name, func(t *testing.T) {
			random, failures := rand.New(rand.NewPCG(1, 1)), 0
			for range test.states {
				failures += restartOneState(t, random, test.durability, test.starts)
			}
			t.Logf("%d of %d starts failed", failures, test.states*test.starts)
		})
	}
}

func restartOneState(t *testing.T, random *rand.Rand, durability Durability, starts int) (failures int) {
	dir, acknowledged := t.TempDir(), 0
	for i := range starts {
		l := randomLife(random, durability)
		if i == starts-1 {
			l = life{durability: durability}
		}
		printed, err := l.run(t, dir)
		if err != nil {
			failures++
			t.Errorf("start %d: %v", i, err)
		}
		if errors.Is(err, context.DeadlineExceeded) {
			break // every later start would hang too
		}
		if len(printed) == 0 {
			continue
		}
		// One write may have been made and not yet acknowledged.
		if found := printed[0]; found != acknowledged && found != acknowledged+1 {
			t.Fatalf("start %d found %d writes, and %d were acknowledged", i, found, acknowledged)
		}
		acknowledged = printed[len(printed)-1]
	}
	return failures
}

// The process ends between making its files and writing its first entry.
func TestAFirstStartThatWasCutShort(t *testing.T) {
	dir := t.TempDir()
	metadata, err := proto.Marshal(&etcdserverpb.Metadata{NodeID: new(uint64(1)), ClusterID: new(uint64(1))})
	check(t, err)
	empty, err := wal.Create(zap.NewNop(), datadir.ToWALDir(dir), metadata)
	check(t, err)
	check(t, empty.Close())
	for _, want := range [][]int{{0, 1}, {1, 2}} {
		if printed, err := (life{writes: 1}).run(t, dir); err != nil || !slices.Equal(printed, want) {
			t.Fatalf("the process printed %v, want %v (%v)", printed, want, err)
		}
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
