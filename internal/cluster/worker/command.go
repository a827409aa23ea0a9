package worker

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/daemon"
	"github.com/keybeat/keybeat/internal/cluster/security"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

type command struct {
	config    Config
	store     string
	slots     uint16
	memoryMiB uint32
	client    client.Flags
	daemon    daemon.Flags
}

// Command returns the worker program.
func Command() *cobra.Command {
	var c command
	cmd := &cobra.Command{
		Use:   "worker --coordinator ADDR --store URL",
		Short: "Run the tasks of a Keybeat coordinator",
		Long: `A worker takes tasks from the coordinator and keeps no state, so workers may be
added and removed at any time. On SIGTERM it hands its tasks back. It runs as
many at once as its memory allows, and sets itself aside while its store, its
scratch folder or its view of an archive fails.

` + program.ExitCodes,
		Example: "  worker --coordinator 127.0.0.1:7070 --store file:///var/lib/keybeat/store",
		Args:    cobra.NoArgs,
		RunE:    c.run,
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&c.store, "store", "", "`URL` of the coordinator's store: file:///FOLDER or s3://BUCKET/PREFIX")
	f.Uint16Var(&c.slots, "workers", 0, "`number` of tasks to run at once (0: one per core)")
	f.Uint32Var(&c.memoryMiB, "memory-mib", 0, "memory that the worker may take, in `MiB` (0: the limit of its container or machine)")
	f.StringVar(&c.config.Name, "name", "", "`name` in status and logs (default: host name and process id)")
	f.StringVar(&c.config.Scratch, "scratch", "", "`folder` for the records being prepared (default: the temporary folder)")
	c.client.Add(f)
	c.daemon.Add(f)
	return cmd
}

func (c *command) run(cmd *cobra.Command, _ []string) error {
	log, err := c.daemon.Logger(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	connection, err := c.client.Config()
	if err != nil {
		return err
	}
	if c.store == "" {
		return program.Usage(errors.New("--store is required: give the coordinator's"))
	}
	if err := security.CheckStores(c.client.Insecure(), c.store); err != nil {
		return program.Usage(err)
	}
	// What would fail every task must stop the worker before it takes any.
	if _, err := kmeans.DefaultKernel(); err != nil {
		return err
	}
	if c.memoryMiB != 0 && c.memoryMiB < minLimitBytes>>20 {
		return program.Usage(fmt.Errorf("--memory-mib is %d: a worker needs at least %d", c.memoryMiB, minLimitBytes>>20))
	}
	c.config.keepWithin(cmp.Or(int64(c.memoryMiB)<<20, limitBytes()))
	if removed := sweepScratch(c.config.Scratch); removed > 0 {
		log.Info("removed what killed workers left in scratch", "folders", removed)
	}
	if err := checkScratch(c.config.Scratch, 0); err != nil {
		return fmt.Errorf("--scratch must be a folder that the worker can write to: %w", err)
	}
	if c.config.Store, err = store.Open(cmd.Context(), c.store); err != nil {
		return fmt.Errorf("--store: %w", err)
	}
	defer c.config.Store.Close()

	connection.Waiting = func(cause error) { log.Warn("waiting for a coordinator", "error", cause) }
	c.config.Conn = client.Dial(connection)
	defer c.config.Conn.Close()
	host, _ := os.Hostname() // without one, the process id is name enough
	c.config.Name = cmp.Or(c.config.Name, fmt.Sprintf("%s-%d", host, os.Getpid()))
	c.config.Slots, c.config.Log = int(c.slots), log

	worker := New(c.config)
	stopProbes, err := c.daemon.ServeProbes(worker.Probes(), log)
	if err != nil {
		return err
	}
	defer stopProbes()
	defer func() {
		t := worker.Traffic()
		log.Info("stopped", "archive_read_bytes", t.ArchiveReadBytes, "store_read_bytes", t.StoreReadBytes, "store_written_bytes", t.StoreWrittenBytes)
	}()
	return worker.Run(cmd.Context())
}
