package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"go.etcd.io/etcd/etcdutl/v3/snapshot"
	"go.uber.org/zap"
)

// snapshot is where an operator puts one to have it restored.
func (m *member) snapshot() string { return filepath.Join(filepath.Dir(m.dataDir), "restore.db") }

// found prepares a cluster of this member alone. Its token is new, so it shares
// no id with an earlier cluster, whose members it refuses if their disks turn up.
func (m *member) found(restoring bool) (settings, error) {
	alone, token := m.name+"="+m.peerURL, rand.Text()
	if restoring {
		if err := m.restore(alone, token); err != nil {
			return nil, fmt.Errorf("restoring %s: %w", m.snapshot(), err)
		}
	}
	slog.Info("founding a cluster, since no other member has data", "restored", restoring)
	return settings{"ETCD_INITIAL_CLUSTER": alone, "ETCD_INITIAL_CLUSTER_STATE": "new", "ETCD_INITIAL_CLUSTER_TOKEN": token}, nil
}

// restore replaces the data only once the snapshot has proved sound. If it is
// cut short, the snapshot is still there and the next start does it again.
func (m *member) restore(cluster, token string) error {
	restored := m.dataDir + ".restored"
	if err := os.RemoveAll(restored); err != nil {
		return err
	}
	err := snapshot.NewV3(zap.NewNop()).Restore(snapshot.RestoreConfig{
		SnapshotPath: m.snapshot(), OutputDataDir: restored,
		Name: m.name, PeerURLs: []string{m.peerURL}, InitialCluster: cluster, InitialClusterToken: token,
	})
	if err != nil {
		return err
	}
	if err := errors.Join(os.RemoveAll(m.dataDir), os.Rename(restored, m.dataDir)); err != nil {
		return err
	}
	return os.Remove(m.snapshot())
}
