package etcd

import (
	"math"
	"net/url"
	"time"

	"go.etcd.io/bbolt"
	"go.etcd.io/etcd/client/pkg/v3/types"
	"go.etcd.io/etcd/server/v3/config"
	"go.etcd.io/etcd/server/v3/etcdserver"
	"go.etcd.io/etcd/server/v3/features"
	"go.etcd.io/etcd/server/v3/storage/backend"
	"go.etcd.io/etcd/server/v3/storage/wal"
	"go.uber.org/zap"
)

// firstMappingBytes is the address space that a database takes at first. bbolt
// maps it anew as it grows, which holds up one write until the reads have ended.
const firstMappingBytes = 32 << 20

// etcd has these two settings only as variables of the process.
func init() {
	// etcd reserves two files of this size at once; its own 64 MB suits far more state.
	wal.SegmentSizeBytes = 4 << 20
	// Its own 10 GiB is more than batch systems allow. It counts only with the default quota.
	backend.InitialMmapSize = firstMappingBytes
}

// settings are etcd's defaults unless a comment says otherwise.
func settings(dir string, durability Durability, fresh bool, log *zap.Logger) config.ServerConfig {
	const name = "keybeat"
	unused := types.URLs{url.URL{Scheme: "http", Host: "localhost:0"}}
	return config.ServerConfig{
		Name: name, DataDir: dir, NewCluster: true, Logger: log,
		ClientURLs: unused, PeerURLs: unused, InitialPeerURLsMap: types.URLsMap{name: unused}, InitialClusterToken: name,

		// A lone member elects itself one to five ticks after its start; etcd allows no
		// timeout under five. It is its own quorum, so no stall can end its term.
		TickMs: tickMs(durability, fresh), ElectionTicks: 5, PreVote: true,

		// A start replays the entries since the last snapshot, so few are allowed to gather.
		// SnapshotCatchUpEntries must be well above that number, though there is no follower:
		// etcd trims the log to it before raft learns what was applied, and raft panics if
		// an election then finds that entries of the replay are gone.
		SnapshotCount: 2000, SnapshotCatchUpEntries: etcdserver.DefaultSnapshotCatchUpEntries,
		MaxSnapFiles: 2, MaxWALFiles: 2, // only the last snapshot and the log after it are read

		BackendBatchInterval: 10 * time.Second, // it is the log that makes a write durable
		UnsafeNoFsync:        durability == Unsynced,
		BackendFreelistType:  bbolt.FreelistMapType,
		MaxConcurrentStreams: math.MaxUint32, MaxTxnOps: 128, MaxRequestBytes: 3 << 19,
		AuthToken: "simple", BcryptCost: 10, TokenTTL: 300, MaxLearners: 1,
		WarningApplyDuration: time.Minute, WarningUnaryRequestDuration: time.Minute, // warnings are not logged
		V2Deprecation: config.V2DeprDefault, ServerFeatureGate: features.NewDefaultServerFeatureGate(name, log),
	}
}

// tickMs weighs the wait for the election against the cost of ticking. A synced
// member serves for months, mostly idle, and an unsynced one for one busy command.
// A fresh one is elected without a wait.
func tickMs(durability Durability, fresh bool) uint {
	if durability == Synced || fresh {
		return 100
	}
	return 4
}
