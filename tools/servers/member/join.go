package main

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
)

// connect returns a client of the other members that vote.
func (m *member) connect(peers []peer) (*clientv3.Client, error) {
	config := clientv3.Config{TLS: m.clientTLS, Logger: zap.NewNop()}
	for _, p := range peers {
		if !p.IsLearner && !m.is(p.PeerURLs) {
			config.Endpoints = append(config.Endpoints, p.ClientURLs...)
		}
	}
	return clientv3.New(config)
}

func (m *member) is(peerURLs []string) bool { return slices.Contains(peerURLs, m.peerURL) }

// join gives this member a new identity, as a learner. That needs a quorum, and
// costs the cluster none if the member then fails to start.
func (m *member) join(ctx context.Context, peers []peer) (settings, error) {
	client, err := m.connect(peers)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	listed, err := client.MemberList(ctx)
	if err != nil {
		return nil, fmt.Errorf("the members that have data have no quorum; if the rest is lost for good, restore a snapshot: %w", err)
	}
	for _, old := range listed.Members {
		if m.is(old.PeerURLs) {
			if _, err := client.MemberRemove(ctx, old.ID); err != nil {
				return nil, fmt.Errorf("removing the identity whose data is lost: %w", err)
			}
			slog.Info("removed the identity whose data is lost", "id", fmt.Sprintf("%x", old.ID))
		}
	}
	added, err := client.MemberAddAsLearner(ctx, []string{m.peerURL})
	if err != nil {
		return nil, fmt.Errorf("joining: %w", err)
	}
	list := []string{m.name + "=" + m.peerURL}
	for _, other := range added.Members {
		if other.ID != added.Member.ID {
			list = append(list, other.Name+"="+other.PeerURLs[0])
		}
	}
	// etcd takes its id from whichever peer answers first, and one that lags would give the old one.
	if err := persist(ctx, "waiting for the others to learn of this member", func(ctx context.Context) error { return m.isKnown(ctx, added.Member.ID) }); err != nil {
		return nil, err
	}
	slog.Info("joining as a learner", "id", fmt.Sprintf("%x", added.Member.ID))
	return settings{"ETCD_INITIAL_CLUSTER": strings.Join(list, ","), "ETCD_INITIAL_CLUSTER_STATE": "existing"}, nil
}

// isKnown returns nil if each other member that runs lists that id.
func (m *member) isKnown(ctx context.Context, id uint64) error {
	for _, url := range m.others {
		if peers, err := m.peersOf(ctx, url); err == nil && !slices.ContainsFunc(peers, func(p peer) bool { return p.ID == id }) {
			return fmt.Errorf("%s does not list it", url)
		}
	}
	return nil
}

// promote returns nil once this member has a vote. etcd refuses a learner that lags.
// It asks the others, since a learner takes itself for a voter until it has caught up.
func (m *member) promote(ctx context.Context) error {
	peers, err := m.cluster(ctx)
	if err != nil {
		return err
	}
	client, err := m.connect(peers)
	if err != nil {
		return err
	}
	defer client.Close()
	listed, err := client.MemberList(ctx)
	if err != nil {
		return err
	}
	for _, self := range listed.Members {
		if m.is(self.PeerURLs) && self.IsLearner {
			_, err = client.MemberPromote(ctx, self.ID)
		}
	}
	return err
}
