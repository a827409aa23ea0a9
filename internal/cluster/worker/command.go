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
	config Config
	store  string
	slots  uint16
	client client.Flags
	daemon daemon.Flags
}

// Command returns the worker program.
func Command() *cobra.Command {
	var c command
	cmd := &cobra.Command{
		Use:   "worker --coordinator ADDR --store URL",
		Short: "Run the tasks of a Keybeat coordinator",
		Long: `A worker takes tasks from the coordinator and keeps no state, so workers may be
added and removed at any time. On SIGTERM it hands its tasks back.

` + program.ExitCodes,
		Example: "  worker --coordinator 127.0.0.1:7070 --store file:///var/lib/keybeat/store",
		Args:    cobra.NoArgs,
		RunE:    c.run,
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&c.store, "store", "", "`URL` of the coordinator's store: file:///FOLDER or s3://BUCKET/PREFIX")
	f.Uint16Var(&c.slots, "workers", 0, "`number` of tasks to run at once (0: one a core)")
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
	if err := checkScratch(cmp.Or(c.config.Scratch, os.TempDir())); err != nil {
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
	return worker.Run(cmd.Context())
}

func checkScratch(dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	probe, err := os.MkdirTemp(dir, "keybeat-")
	if err != nil {
		return err
	}
	return os.Remove(probe)
}
