package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"
)

func init() { register(newRetryCommand) }

func newRetryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "retry JOB --coordinator ADDR",
		Short: "Run again the shards of a job that failed or were cancelled",
		Long: `Retry keeps every shard that is done. It looks anew for the files of each failed
record that was submitted by URL. A job holds its own copy of uploaded files, so
after mending one, submit the archive again instead: what is done is reused.`,
		Args: cobra.ExactArgs(1),
	}
	wait := cmd.Flags().Bool("wait", false, "wait until the job ends")
	return remoteCommand(cmd, func(r remote, args []string) error {
		retried, err := r.conn.Retry(r.Context(), args[0])
		if err != nil {
			return err
		}
		view := struct {
			jobView
			Retried uint32 `json:"retried"`
		}{viewJob(retried.Job), retried.Records}
		err = r.print(view, func(w *tabwriter.Writer) {
			fmt.Fprintf(w, "job %s: retrying %d of %d records\n", view.ID, view.Retried, view.RecordCounts.Total)
		})
		if err != nil || !*wait {
			return err
		}
		return r.wait(args[0])
	})
}
