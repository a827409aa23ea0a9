package cli

import (
	"fmt"
	"text/tabwriter"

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
			fmt.Fprintln(w, "JOB\tSTATE\tSUBMITTED\tRECORDS\tPRIORITY\tEXPIRES\tNAME")
			for _, job := range views {
				expires := "-"
				if job.Expires != nil {
					expires = localTime(*job.Expires)
				}
				fmt.Fprintf(w, "%s\t%s\t%s\t%v\t%d\t%s\t%s\n", job.ID, job.State, localTime(job.Created), job.RecordCounts, job.Priority, expires, job.Name)
			}
		})
	})
}
