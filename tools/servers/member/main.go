// Etcd-member is etcd for a fixed list of members, any of which may lose its
// data. It takes etcd's ETCD_ variables and no flags.
//
// Plain etcd that starts without data takes the identity that the list gives
// it. It has then forgotten its votes, and two such members elect a leader of an
// empty cluster. So a member without data first waits until one of these holds:
//
//   - The others have a quorum. It removes its old identity and joins as a learner
//     with a new one, and has a vote only once it has caught up.
//   - It is the first in the list, and every other says that it has no data
//     either. It founds a cluster, from restore.db if that lies beside its data
//     folder, and the others then join.
//
// A member that does not answer may have data, so silence never founds a cluster.
package main

import (
	"context"
	"errors"
	"log/slog"
	"os"

	"go.etcd.io/etcd/server/v3/etcdmain"
)

func main() {
	slog.SetDefault(slog.New(slog.NewJSONHandler(os.Stderr, nil)))
	if err := run(); err != nil {
		slog.Error("etcd-member cannot start", "error", err)
		os.Exit(1)
	}
}

func run() error {
	if len(os.Args) > 1 {
		return errors.New("it takes no flags: give --some-flag as ETCD_SOME_FLAG")
	}
	m, err := fromEnvironment()
	if err != nil {
		return err
	}
	settings, err := m.awaitPlace(context.Background())
	if err != nil {
		return err
	}
	for name, value := range settings {
		if err := os.Setenv(name, value); err != nil {
			return err
		}
	}
	// Also with data: the last run may have ended before it was promoted.
	go func() { _ = persist(context.Background(), "waiting for the others to confirm its vote", m.promote) }() // it fails only with its context
	etcdmain.Main(os.Args)
	return nil
}
