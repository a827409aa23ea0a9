// Package etcd gives a client of an etcd cluster, or of a single member that
// runs inside this process.
package etcd

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/etcdserver"
	"go.etcd.io/etcd/server/v3/etcdserver/api/v3client"
	"go.etcd.io/etcd/server/v3/storage"
	"go.etcd.io/etcd/server/v3/storage/datadir"
	"go.etcd.io/etcd/server/v3/storage/wal"
	"go.etcd.io/raft/v3/raftpb"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// Embedded is an etcd member inside this process. It has no listener: Client
// reaches it by function calls.
type Embedded struct {
	Client *clientv3.Client
	Server *etcdserver.EtcdServer
	lock   *flock.Flock
}

// Durability says what the state must survive.
type Durability bool

const (
	// Synced state survives a loss of power.
	Synced Durability = true
	// Unsynced state survives only the death of the process, and never waits for the disk.
	Unsynced Durability = false
)

// Embed starts a member with its state in dir, and returns when it serves.
func Embed(ctx context.Context, dir string, durability Durability) (*Embedded, error) {
	return EmbedWithQuota(ctx, dir, durability, storage.DefaultQuotaBytes)
}

// EmbedWithQuota is Embed with another limit on the database.
func EmbedWithQuota(ctx context.Context, dir string, durability Durability, quotaBytes int64) (*Embedded, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	// etcd would wait for its own lock for ever, and say nothing.
	lock := flock.New(filepath.Join(dir, "lock"))
	if free, err := lock.TryLock(); err != nil {
		return nil, err
	} else if !free {
		return nil, fmt.Errorf("%s is in use by another coordinator; for two or more, use --etcd", dir)
	}
	fresh := !wal.Exist(datadir.ToWALDir(dir))
	server, err := newServer(dir, durability, fresh, quotaBytes)
	if err != nil {
		_ = lock.Close() // the error above is the one to report
		return nil, fmt.Errorf("opening the state in %s: %w", dir, err)
	}
	server.Start()
	e := &Embedded{Client: v3client.New(server), Server: server, lock: lock}
	e.Client.Maintenance = maintenance{e.Client.Maintenance, server}
	if err := awaitElection(ctx, server, fresh); err != nil {
		e.Close()
		return nil, err
	}
	_, _ = e.Client.Get(ctx, "any") // the first read after the election may fail with "leader changed"
	return e, nil
}

// awaitElection returns when the member serves. A fresh one is spared the wait for raft's timeout,
// by the message with which a leader hands over; raft ignores that until it knows its members.
// Any other is not: raft can panic at an election in the middle of the replay of its log.
func awaitElection(ctx context.Context, server *etcdserver.EtcdServer, fresh bool) error {
	id := uint64(server.MemberID())
	for again := time.Tick(time.Millisecond); ; {
		if fresh && server.Lead() != id {
			_ = server.Process(ctx, &raftpb.Message{Type: raftpb.MsgTimeoutNow.Enum(), From: &id, To: &id}) // failing that, the timeout comes
		}
		select {
		case <-server.ReadyNotify():
			return nil
		case <-ctx.Done():
			return ctx.Err()
		case <-again:
		}
	}
}

// maintenance mends Defragment. That of v3client panics, for want of a health service to tell.
type maintenance struct {
	clientv3.Maintenance
	server *etcdserver.EtcdServer
}

func (m maintenance) Defragment(context.Context, string) (*clientv3.DefragmentResponse, error) {
	return &clientv3.DefragmentResponse{}, m.server.Defragment()
}

// newServer builds the member directly: package embed always opens sockets.
func newServer(dir string, durability Durability, fresh bool, quotaBytes int64) (server *etcdserver.EtcdServer, err error) {
	defer func() {
		if failure := recover(); failure != nil { // how etcd reports trouble with its files
			err = fmt.Errorf("it is damaged, or its disk is full: %v", failure)
		}
	}()
	if err := checkAddressSpace(); err != nil {
		return nil, err
	}
	if err := prepareFiles(dir); err != nil {
		return nil, err
	}
	// Only what ends the process is logged, such as a full disk.
	core := zapcore.NewCore(zapcore.NewConsoleEncoder(zapcore.EncoderConfig{MessageKey: "message", NameKey: "name"}), os.Stderr, zap.PanicLevel)
	config := settings(dir, durability, fresh, zap.New(core, zap.WithFatalHook(exitExplained{})).Named("etcd"))
	config.QuotaBackendBytes = quotaBytes
	return etcdserver.NewServer(config)
}

// Close stops the member.
func (e *Embedded) Close() {
	_ = e.Client.Close() // reports only that its context has ended
	e.Server.Stop()
	_ = e.lock.Close() // the lock ends with the process in any case
}
