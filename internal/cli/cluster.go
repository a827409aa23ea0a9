package cli

import (
	"encoding/json"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/cluster/client"
)

// A remote is what a command that calls a coordinator runs with.
type remote struct {
	*cobra.Command
	conn *client.Conn
	json bool
}

// remoteCommand completes such a command with the flags that they all take.
// If its first argument is JOB, that may be a name, and run gets the id.
func remoteCommand(cmd *cobra.Command, run func(r remote, args []string) error) *cobra.Command {
	var flags client.Flags
	flags.Add(cmd.Flags())
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	patience := cmd.Flags().Duration("patience", 30*time.Second, "how long to wait for a first answer; later, ten times as long (0: for ever)")
	cmd.GroupID = groupCluster
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		config, err := flags.Config()
		if err != nil {
			return err
		}
		config.Patience = *patience
		config.Waiting = func(cause error) { cmd.PrintErrln("waiting for a coordinator:", cause) }
		conn := client.Dial(config)
		defer conn.Close()
		if strings.HasPrefix(cmd.Use, cmd.Name()+" JOB") {
			args[0], err = conn.Resolve(cmd.Context(), args[0])
		}
		if err == nil {
			err = run(remote{cmd, conn, *asJSON}, args)
		}
		if err != nil && cmd.Context().Err() != nil {
			return fmt.Errorf("stopped; '%s' is safe to repeat", cmd.CommandPath())
		}
		return err
	}
	return cmd
}

// print writes value as one line of JSON with --json, and else what text makes
// of it, with its tabs lined up.
func (r remote) print(value any, text func(w *tabwriter.Writer)) error {
	if r.json {
		return json.NewEncoder(r.OutOrStdout()).Encode(value)
	}
	w := tabwriter.NewWriter(r.OutOrStdout(), 0, 0, 2, ' ', 0)
	text(w)
	return w.Flush()
}
