package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"
)

func init() { register(newDeleteCommand) }

func newDeleteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delete JOB --coordinator ADDR",
		Short: "Remove a job, with its uploads and results, from the cluster",
		Long: `Delete stops a job and removes its state and its objects in the store. A result
that other jobs reuse goes with the last of them. Collected folders, and archives
that were submitted by URL, are not touched.`,
		Args: cobra.ExactArgs(1),
	}
	return remoteCommand(cmd, func(r remote, args []string) error {
		if err := r.conn.Delete(r.Context(), args[0]); err != nil {
			return err
		}
		return r.print(map[string]string{"id": args[0], "state": "deleted"}, func(w *tabwriter.Writer) { fmt.Fprintf(w, "job %s: deleted\n", args[0]) })
	})
}
