// Package etcd gives a client of an etcd cluster, or of a single member that
// runs inside this process.
package etcd

import (
	"context"
	"fmt"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"go.etcd.io/bbolt"
	"go.etcd.io/etcd/client/pkg/v3/types"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/config"
	"go.etcd.io/etcd/server/v3/etcdserver"
	"go.etcd.io/etcd/server/v3/etcdserver/api/v3client"
	"go.etcd.io/etcd/server/v3/features"
	"go.etcd.io/etcd/server/v3/storage/datadir"
	"go.etcd.io/etcd/server/v3/storage/wal"
	"go.etcd.io/raft/v3/raftpb"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// etcd reserves two files of this size at once; its own 64 MB suits far more state.
func init() { wal.SegmentSizeBytes = 4 << 20 }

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
	server, err := newServer(dir, durability)
	if err != nil {
		_ = lock.Close() // the error above is the one to report
		return nil, fmt.Errorf("opening the state in %s: %w", dir, err)
	}
	server.Start()
	e := &Embedded{Client: v3client.New(server), Server: server, lock: lock}
	if err := elect(ctx, server); err != nil {
		e.Close()
		return nil, err
	}
	return e, nil
}

// newServer builds the member directly: package embed always opens sockets.
// The settings are etcd's defaults unless a comment says otherwise.
func newServer(dir string, durability Durability) (server *etcdserver.EtcdServer, err error) {
	defer func() {
		if failure := recover(); failure != nil { // how etcd reports trouble with its files
			err = fmt.Errorf("it is damaged, or its disk is full: %v", failure)
		}
	}()
	if err := checkDatabase(datadir.ToBackendFileName(dir)); err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	const name = "keybeat"
	unused := types.URLs{url.URL{Scheme: "http", Host: "localhost:0"}}
	// Only what ends the process is logged, such as a full disk.
	quiet := zap.New(zapcore.NewCore(zapcore.NewConsoleEncoder(zapcore.EncoderConfig{MessageKey: "message", NameKey: "name"}), os.Stderr, zap.PanicLevel)).Named("etcd")
	return etcdserver.NewServer(config.ServerConfig{
		Name: name, DataDir: dir, NewCluster: true, Logger: quiet,
		ClientURLs: unused, PeerURLs: unused, InitialPeerURLsMap: types.URLsMap{name: unused}, InitialClusterToken: name,
		TickMs: 600, ElectionTicks: 2, PreVote: true, // the slowest tick that still allows a lease of 2 s
		BackendBatchInterval: 10 * time.Second,                  // it is the log that makes a write durable
		SnapshotCount:        2000, SnapshotCatchUpEntries: 100, // no follower needs the log, so keep little of it in memory
		MaxSnapFiles: 2, MaxWALFiles: 2, BackendFreelistType: "hashmap",
		QuotaBackendBytes: 2 << 30, MaxConcurrentStreams: math.MaxUint32, MaxTxnOps: 128, MaxRequestBytes: 3 << 19,
		AuthToken: "simple", BcryptCost: 10, TokenTTL: 300, MaxLearners: 1,
		WarningApplyDuration: time.Minute, WarningUnaryRequestDuration: time.Minute,
		V2Deprecation: config.V2DeprDefault, ServerFeatureGate: features.NewDefaultServerFeatureGate(name, quiet),
		UnsafeNoFsync: durability == Unsynced,
	})
}

// checkDatabase finds the damage for which etcd would panic on a goroutine of its own.
func checkDatabase(file string) error {
	if info, err := os.Stat(file); err != nil || info.Size() == 0 {
		return nil //nolint:nilerr // etcd makes a new one
	}
	db, err := bbolt.Open(file, 0o600, &bbolt.Options{ReadOnly: true})
	if err != nil {
		return err
	}
	return db.Close()
}

// elect spares the only member an election timeout of a second or two, with the
// message by which a leader hands over. Raft ignores it until the member has
// applied its own membership, so it is repeated.
func elect(ctx context.Context, server *etcdserver.EtcdServer) error {
	self := uint64(server.MemberID())
	for {
		if server.Lead() != self {
			if err := server.Process(ctx, &raftpb.Message{Type: raftpb.MsgTimeoutNow.Enum(), From: &self, To: &self}); err != nil {
				return err
			}
		}
		select {
		case <-server.ReadyNotify():
			return nil
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Millisecond):
		}
	}
}

// Close stops the member.
func (e *Embedded) Close() {
	_ = e.Client.Close() // reports only that its context has ended
	e.Server.Stop()
	_ = e.lock.Close() // the lock ends with the process in any case
}
