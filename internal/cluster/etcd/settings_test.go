package etcd

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"strings"
	"testing"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/storage"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"
)

var fillQuota = flag.Bool("fill-quota", false, "let TestTheQuota write 2 GiB")

// The rules on ticks are those of embed.Config.Validate, whose package needs many more modules.
func TestSettingsAreOnesThatEtcdAccepts(t *testing.T) {
	for _, durability := range []Durability{Synced, Unsynced} {
		s := settings(t.TempDir(), durability, false, zap.NewNop())
		if s.TickMs == 0 || s.ElectionTicks < 5 || s.ElectionTimeout().Seconds() > 50 {
			t.Errorf("etcd refuses an election timeout of %d ticks of %d ms", s.ElectionTicks, s.TickMs)
		}
		check(t, s.VerifyBootstrap())
		// An ordinary election meets a trimmed log too seldom for the test of restarts to be sure of it.
		if s.SnapshotCatchUpEntries < 2*s.SnapshotCount {
			t.Errorf("a replay of %d entries, and those under way, may not fit the %d that are kept", s.SnapshotCount, s.SnapshotCatchUpEntries)
		}
	}
}

var mebibyte = strings.Repeat("x", 1<<20)

func TestTheDatabaseOutgrowsItsFirstMappingWhileItIsRead(t *testing.T) {
	const values = 2*firstMappingBytes>>20 + 8 // two more mappings
	dir := t.TempDir()
	member, err := Embed(t.Context(), dir, Unsynced)
	check(t, err)
	writing, written := context.WithCancel(t.Context())
	defer written()
	var readers errgroup.Group
	for range 2 {
		readers.Go(func() error {
			for writing.Err() == nil {
				if _, err := member.Client.Get(t.Context(), "", clientv3.WithPrefix(), clientv3.WithLimit(1), clientv3.WithSerializable()); err != nil {
					return err
				}
			}
			return nil
		})
	}
	for i := range values {
		_, err := member.Client.Put(t.Context(), fmt.Sprint(i), mebibyte)
		check(t, err)
		member.Server.Backend().ForceCommit()
	}
	written()
	check(t, readers.Wait())
	if size := member.Server.Backend().Size(); size <= 2*firstMappingBytes {
		t.Errorf("the database has only %d bytes", size)
	}
	member.Close()

	member, err = Embed(t.Context(), dir, Unsynced)
	check(t, err)
	defer member.Close()
	if got, err := member.Client.Get(t.Context(), "", clientv3.WithPrefix(), clientv3.WithCountOnly()); err != nil || got.Count != values {
		t.Errorf("after a restart: %v (%v)", got, err)
	}
}

func TestTheQuotaRefusesWritesAndAllowsReads(t *testing.T) {
	if !*fillQuota {
		t.Skip("needs -fill-quota, which 'make test-restarts' gives")
	}
	member, err := Embed(t.Context(), t.TempDir(), Unsynced)
	check(t, err)
	defer member.Close()
	for i := 0; err == nil && int64(i) <= storage.DefaultQuotaBytes>>20; i++ {
		_, err = member.Client.Put(t.Context(), fmt.Sprint(i), mebibyte)
		member.Server.Backend().ForceCommit() // the quota counts only what has reached the database
	}
	if size := member.Server.Backend().Size(); !errors.Is(err, rpctypes.ErrNoSpace) || size < storage.DefaultQuotaBytes-2<<20 {
		t.Errorf("at %d bytes a write gave %v", size, err)
	}
	if got, err := member.Client.Get(t.Context(), "0"); err != nil || got.Count != 1 {
		t.Errorf("a read of a full database gave %v", err)
	}
}
