package cli

import (
	"errors"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/reading/summary"
)

func init() { register(newCollectCommand) }

func newCollectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "collect JOB --out DIR --coordinator ADDR",
		Short: "Fetch a job's results",
		Long: `Collect writes DIR/RECORD for each record that is done, and DIR/summary.csv with a
row for every record. It works on a job that is still running, fetches only what
DIR lacks, checks each file against its digest, and keeps all expert labels.`,
		Args: cobra.ExactArgs(1),
	}
	out := addOutFlag(cmd)
	wait := cmd.Flags().Bool("wait", false, "go on collecting until the job ends")
	return remoteCommand(cmd, func(r remote, args []string) error {
		if *out == "" {
			return errNoOut
		}
		return r.collect(args[0], *out, *wait)
	})
}

func (r remote) collect(id, dir string, wait bool) error {
	if _, err := r.conn.Job(r.Context(), id); err != nil { // before a folder is made for it
		return err
	}
	out, err := client.OpenOutput(dir)
	if err != nil {
		return err
	}
	defer out.Close()
	collector := client.Collector{Conn: r.conn, Out: out, Progress: r.ErrOrStderr()}
	rows, err := collector.Collect(r.Context(), id, wait)
	if err = errors.Join(err, summary.Update(dir, rows)); err != nil {
		return err
	}

	type rowView struct {
		Record string `json:"record"`
		Status string `json:"status"`
		Cause  string `json:"cause"`
	}
	view := struct {
		ID      string    `json:"id"`
		Fetched int       `json:"fetched"`
		Records []rowView `json:"records"`
	}{ID: id, Fetched: collector.Fetched}
	for _, row := range rows {
		view.Records = append(view.Records, rowView(row))
	}
	err = r.print(view, func(*tabwriter.Writer) { r.PrintErrf("records fetched: %d\n", view.Fetched) })
	defer suggestReview(r.Command, dir, rows)
	return errors.Join(err, reportRows(r.Command, dir, rows))
}
