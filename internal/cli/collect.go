package cli

import (
	"errors"
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/summary"
)

func init() { register(newCollectCommand) }

type collectOptions struct {
	out      string
	wait     bool
	patterns []client.Pattern
	extent   client.Extent
}

func newCollectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "collect JOB --out DIR --coordinator ADDR",
		Short: "Fetch a job's results",
		Long: `Collect writes DIR/RECORD for each record that is done, and DIR/summary.csv with a
row for every record. It works on a job that is still running, fetches only what
DIR lacks, checks each file against its digest, and keeps all expert labels.

--records chooses records by name, as 'keybeat status --all' shows them. Quote the
pattern. In it, * ? and [a-z] match within one part of a name, ** stands for any
folders, and a folder takes all below it. Other rows of summary.csv stay.

Most of a result's bytes serve only to review, label and sign it. --no-signal
leaves those out, except where DIR has labels for the record. --summary-only makes
no folder for any record. A later collect without them fetches the rest.`,
		Example: `  keybeat collect JOB --out results
  keybeat collect JOB --out results --summary-only
  keybeat collect JOB --out results --no-signal --records ward3
  keybeat collect JOB --out results --records 'ward3/2026-01-*' --records '**/208'`,
		Args: cobra.ExactArgs(1),
	}
	out := addOutFlag(cmd)
	wait := cmd.Flags().Bool("wait", false, "go on collecting until the job ends, or the chosen records have")
	// An array, not a slice: a name may hold a comma.
	records := cmd.Flags().StringArray("records", nil, "collect only the records that match this `pattern`; may be repeated")
	noSignal := cmd.Flags().Bool("no-signal", false, "fetch the tables and the report, without the signal that review and labelling need")
	summaryOnly := cmd.Flags().Bool("summary-only", false, "write only summary.csv")
	return remoteCommand(cmd, func(r remote, args []string) error {
		o := collectOptions{out: *out, wait: *wait}
		switch {
		case o.out == "":
			return errNoOut
		case *noSignal && *summaryOnly:
			return program.Usage(errors.New("give --no-signal or --summary-only, not both"))
		case *noSignal:
			o.extent = client.NoSignal
		case *summaryOnly:
			o.extent = client.SummaryOnly
		}
		for _, text := range *records {
			pattern, err := client.ParsePattern(text)
			if err != nil {
				return program.Usage(fmt.Errorf("--records: %w", err))
			}
			o.patterns = append(o.patterns, pattern)
		}
		return r.collect(args[0], o)
	})
}

func (r remote) collect(id string, o collectOptions) error {
	// A wrong job or pattern is found out before a folder is made for it.
	if _, err := r.conn.Job(r.Context(), id); err != nil {
		return err
	}
	chosen, err := r.conn.Choose(r.Context(), id, o.patterns)
	if err != nil {
		return err
	}
	out, err := client.OpenOutput(o.out)
	if err != nil {
		return err
	}
	defer out.Close()
	collector := client.Collector{Conn: r.conn, Out: out, Only: chosen, Extent: o.extent, Progress: r.ErrOrStderr()}
	rows, err := collector.Collect(r.Context(), id, o.wait)
	if err = errors.Join(err, summary.Update(o.out, rows)); err != nil {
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
		view.Records = append(view.Records, rowView{row.Record, row.Status, row.Cause})
	}
	fetched := "records"
	if o.extent == client.SummaryOnly {
		fetched = "rows"
	}
	err = r.print(view, func(*tabwriter.Writer) { r.PrintErrf("%s fetched: %d\n", fetched, view.Fetched) })
	r.warnOfOtherResults(o.out, collector.Outdated)
	defer r.suggestAfterCollect(o, rows)
	return errors.Join(err, reportRows(r.Command, o.out, rows))
}

// warnOfOtherResults tells of the folders that --summary-only left with another result than the job's.
func (r remote) warnOfOtherResults(out string, records []string) {
	for _, record := range records[:min(len(records), printedRecords)] {
		dir, row := summary.Folder(out, record), "the job's"
		if labellog.Exists(dir) {
			row = "the folder's, which has labels"
		}
		r.PrintErrf("warning: %s holds another result than the job's, and its row shows %s: collect it without --summary-only to bring it up to date\n", dir, row)
	}
	if rest := len(records) - printedRecords; rest > 0 {
		r.PrintErrf("warning: and %d more folders hold another result\n", rest)
	}
}

// suggestAfterCollect names the next step, both for the records that can be reviewed and for those that cannot yet.
func (r remote) suggestAfterCollect(o collectOptions, rows []summary.Outcome) {
	suggestReview(r.Command, o.out, rows)
	lacking := 0
	for _, row := range rows {
		if row.Status == summary.Done && !reviewable(o.out, row) {
			lacking++
		}
	}
	switch {
	case lacking > 0 && o.extent == client.NoSignal:
		r.PrintErrf("Records with tables and %s but no signal: %d. To review or label any, collect again without --no-signal; --records chooses which.\n", artifact.ReportFile, lacking)
	case lacking > 0 && o.extent == client.SummaryOnly:
		r.PrintErrf("Records whose result is not all here: %d. To review or label any, collect again without --summary-only; --records chooses which, and --no-signal is enough for reports.\n", lacking)
	}
}
