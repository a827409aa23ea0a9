package cli

import (
	"fmt"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
)

func init() { register(newJobsCommand) }

func newJobsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "jobs --coordinator ADDR", Short: "List a cluster's jobs, oldest first", Args: cobra.NoArgs}
	return remoteCommand(cmd, func(r remote, _ []string) error {
		jobs, err := r.conn.Jobs(r.Context())
		if err != nil {
			return err
		}
		views := []jobView{}
		for _, job := range jobs {
			views = append(views, viewJob(job))
		}
		return r.print(views, func(w *tabwriter.Writer) {
			fmt.Fprintln(w, "JOB\tSTATE\tSUBMITTED\tRECORDS")
			for _, job := range views {
				fmt.Fprintf(w, "%s\t%s\t%s\t%v\n", job.ID, job.State, job.Created.Local().Format(time.DateTime), job.RecordCounts)
			}
		})
	})
}
