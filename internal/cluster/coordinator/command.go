package coordinator

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/spf13/cobra"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/keybeat/keybeat/internal/cluster/daemon"
	"github.com/keybeat/keybeat/internal/cluster/etcd"
	"github.com/keybeat/keybeat/internal/cluster/queue"
	"github.com/keybeat/keybeat/internal/cluster/security"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/version"
)

type command struct {
	config                Config
	listen, store, data   string
	endpoints, roots      []string
	maxFileMiB, maxJobMiB uint32
	security              security.Server
	etcd                  security.Etcd
	daemon                daemon.Flags
}

// Command returns the coordinator program.
func Command() *cobra.Command {
	var c command
	cmd := &cobra.Command{
		Use:   "coordinator --listen ADDR --store URL (--etcd ENDPOINTS | --data DIR)",
		Short: "Share Keybeat jobs among workers",
		Long: `The coordinator takes jobs from 'keybeat submit' and hands their tasks to workers.
With --data it keeps its state in an embedded etcd. With --etcd, run two or more:
one leads and the others stand by. The variable for --data is KEYBEAT_DATA_DIR.

` + program.ExitCodes,
		Example: "  coordinator --listen 127.0.0.1:7070 --store file:///var/lib/keybeat/store --data /var/lib/keybeat/state",
		Args:    cobra.NoArgs,
		RunE:    c.run,
	}
	f, q := cmd.Flags(), &c.config.Queue
	f.SortFlags = false
	f.StringVar(&c.listen, "listen", "127.0.0.1:7070", "`address` for gRPC")
	f.StringVar(&c.store, "store", "", "`URL` of the store that the workers also use: file:///FOLDER or s3://BUCKET/PREFIX")
	f.StringVar(&c.data, "data", "", "`folder` for the state of an embedded etcd")
	f.StringSliceVar(&c.endpoints, "etcd", nil, "`endpoints` of an external etcd, separated by commas")
	f.StringVar(&q.Prefix, "etcd-prefix", queue.DefaultPrefix, "`prefix` of all keys")
	f.DurationVar(&q.CompactEvery, "compact-every", 5*time.Minute, "how often to drop etcd's history (0: leave that to an external etcd)")
	f.StringSliceVar(&c.roots, "allow-root", nil, "`URLs` below which submitters may name archives (default: uploads only)")
	f.DurationVar(&q.LeaseTTL, "lease-ttl", queue.DefaultLeaseTTL, "how long a silent worker or leader keeps its place; at least 2s")
	f.IntVar(&q.Attempts, "attempts", queue.DefaultAttempts, "failed attempts that end a task")
	f.DurationVar(&q.Backoff, "backoff", queue.DefaultBackoff, "wait after a task's first failure; it doubles, up to a minute")
	f.DurationVar(&q.TaskTimeout, "task-timeout", queue.DefaultTaskTimeout, "deadline of one attempt")
	f.Uint32Var(&c.config.ShardFrames, "shard-frames", 0, "`number` of frames in a shard of pass 1, which changes no result (0: the default)")
	f.Uint32Var(&c.maxFileMiB, "max-file-mib", DefaultMaxFileBytes>>20, "largest file that may be uploaded, in `MiB`")
	f.Uint32Var(&c.maxJobMiB, "max-job-mib", DefaultMaxJobBytes>>20, "most that one job may upload, in `MiB`")
	c.security.AddFlags(f)
	c.etcd.AddFlags(f)
	c.daemon.Add(f)
	return cmd
}

func (c *command) check() (err error) {
	q := c.config.Queue
	switch {
	case c.store == "":
		return errors.New("--store is required, as in --store file:///var/lib/keybeat/store")
	case (c.data == "") == (len(c.endpoints) == 0):
		return errors.New("give either --data, for one coordinator with an embedded etcd, or --etcd")
	case c.data != "" && q.CompactEvery <= 0:
		return errors.New("--compact-every must be above 0 with --data: nothing else compacts the embedded etcd, and it would fill up")
	case q.LeaseTTL < 2*time.Second:
		return errors.New("--lease-ttl must be at least 2s, the least that etcd grants")
	case q.Attempts < 1 || q.Backoff <= 0 || q.TaskTimeout <= 0 || c.maxFileMiB == 0 || c.maxJobMiB == 0:
		return errors.New("--attempts, --backoff, --task-timeout, --max-file-mib and --max-job-mib must be above 0")
	}
	c.config.MaxFileBytes, c.config.MaxJobBytes = int64(c.maxFileMiB)<<20, int64(c.maxJobMiB)<<20
	if c.config.Roots, err = store.ParseRoots(c.roots); err != nil {
		return fmt.Errorf("--allow-root: %w", err)
	}
	return security.CheckStores(c.security.Insecure, append([]string{c.store}, c.roots...)...)
}

func (c *command) run(cmd *cobra.Command, _ []string) error {
	ctx := cmd.Context()
	log, err := c.daemon.Logger(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	if err := c.check(); err != nil {
		return program.Usage(err)
	}
	options, err := c.security.Options(c.listen)
	if err != nil {
		return program.Usage(err)
	}
	listener, err := net.Listen("tcp", c.listen)
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	defer listener.Close()
	if c.config.Store, err = store.Open(ctx, c.store); err != nil {
		return fmt.Errorf("--store: %w", err)
	}
	defer c.config.Store.Close()

	c.config.Queue.Log = log
	coordinator := New(c.config)
	stopProbes, err := c.daemon.ServeProbes(coordinator.Probes(), log) // before etcd, which may keep us waiting
	if err != nil {
		return err
	}
	defer stopProbes()
	closeEtcd, err := c.openEtcd(ctx, &coordinator.Queue)
	if errors.Is(err, context.Canceled) {
		return nil
	} else if err != nil {
		return err
	}
	defer closeEtcd()
	if cmd.Flags().Changed("compact-every") && coordinator.Queue.CompactEvery > 0 && !mayCompact(ctx, coordinator.Queue.Etcd) {
		return program.Usage(errors.New("--compact-every: " + queue.CompactionDenied))
	}

	log.Info("listening", "address", listener.Addr().String(), "version", version.String())
	if c.security.Insecure {
		log.Warn("--insecure is set: whatever is not given TLS and credentials goes without")
	}
	return coordinator.Serve(ctx, listener, options...)
}

// mayCompact is false only if etcd says so. If it cannot be asked now, the leader finds out.
func mayCompact(ctx context.Context, client *clientv3.Client) bool {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	return !etcd.IsDenied(etcd.Compact(ctx, client, 0))
}

// openEtcd sets q.Etcd, and returns what closes it.
func (c *command) openEtcd(ctx context.Context, q *queue.Config) (func(), error) {
	if c.data == "" {
		config, err := c.etcd.Config(c.endpoints, c.security.Insecure)
		if err != nil {
			return nil, program.Usage(err)
		}
		q.Etcd, err = connect(ctx, config, q.Log)
		return func() { _ = q.Etcd.Close() }, err // Close reports only that its context has ended
	}
	embedded, err := etcd.Embed(ctx, c.data, etcd.Synced)
	if err != nil {
		return nil, fmt.Errorf("--data: %w", err)
	}
	q.Etcd = embedded.Client
	if err := q.ForgetLeaders(ctx); err != nil {
		embedded.Close()
		return nil, err
	}
	return embedded.Close, nil
}

// connect waits for an etcd that is not up yet.
func connect(ctx context.Context, config clientv3.Config, log *slog.Logger) (*clientv3.Client, error) {
	for {
		client, err := etcd.Connect(config)
		if !etcd.IsUnreachable(err) {
			if err != nil {
				err = fmt.Errorf("--etcd: %w", err)
			}
			return client, err
		}
		log.Warn("waiting for etcd", "error", err)
		if !daemon.Pause(ctx, time.Second) {
			return nil, ctx.Err()
		}
	}
}
