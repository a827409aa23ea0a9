package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"
)

func init() { register(newCancelCommand) }

func newCancelCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cancel JOB --coordinator ADDR",
		Short: "Stop a job",
		Long:  "Cancel stops a job. What is done can still be collected, and 'keybeat retry' resumes the rest.",
		Args:  cobra.ExactArgs(1),
	}
	return remoteCommand(cmd, func(r remote, args []string) error {
		job, err := r.conn.Cancel(r.Context(), args[0])
		if err != nil {
			return err
		}
		view := viewJob(job)
		return r.print(view, func(w *tabwriter.Writer) {
			fmt.Fprintf(w, "job %s: %s; records: %v\n", view.ID, view.State, view.RecordCounts)
		})
	})
}
